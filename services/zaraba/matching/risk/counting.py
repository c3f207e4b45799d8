"""Build the running counts of the members that have limits, and keep them in step."""

from __future__ import annotations

from collections.abc import Collection
from decimal import Decimal

from zaraba.books.book import BUY, Book, Order
from zaraba.books.exposure import Exposure, Usage
from zaraba.matching.risk.weights import MONEY_PARTS, settled_weight, weight_of
from zaraba.matching.state.limits import MemberCounts
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import Limit, SettlePrices
from zaraba.messages.values import Account


def exposure_of(
    shard: Shard, counts: MemberCounts, account: Account, customer: str, book: Book
) -> Exposure:
    by_symbol = counts.house if account is Account.HOUSE else counts.customers.get(customer)
    if by_symbol is None:
        by_symbol = counts.customers[customer] = {}
    found = by_symbol.get(book.symbol)
    if found is None:
        found = by_symbol[book.symbol] = _new_exposure(shard, counts, account, customer, book)
    return found


def _new_exposure(
    shard: Shard, counts: MemberCounts, account: Account, customer: str, book: Book
) -> Exposure:
    if book.legs:
        exposure = Exposure(0, 0)
        for leg in book.legs:
            exposure.legs.append(
                (exposure_of(shard, counts, account, customer, leg.book), leg.ratio)
            )
        return exposure
    long_weight, short_weight = weight_of(shard, book)
    exposure = Exposure(long_weight, short_weight)
    for key in [customer, ""] if customer else [""]:
        for usage in counts.usages.get(key, []):
            if not usage.contract:
                exposure.money_limits.append(usage)
            elif usage.contract == book.instrument.contract:
                exposure.lot_limits.append(usage)
    return exposure


def count_order(shard: Shard, counts: MemberCounts, order: Order) -> None:
    order.exposure = exposure_of(shard, counts, order.account, order.customer, order.book)
    order.counted = 0
    order.recount(0)


def count_position(shard: Shard, member: str, account: Account, customer: str, symbol: str) -> None:
    """Follow a position that has changed other than by an order's fill."""
    counts, book = shard.limits.counts.get(member), held_book(shard, symbol)
    if counts is None:
        return
    if book is not None:
        exposure: Exposure | None = exposure_of(shard, counts, account, customer, book)
    else:  # It has been settled and delisted, so nothing is held in it any more.
        own = counts.house if account is Account.HOUSE else counts.customers.get(customer, {})
        exposure = own.get(symbol)
    if exposure is not None:
        held = shard.positions.holding((member, account, customer), symbol)
        exposure.change(BUY, 0, held.long - held.short - exposure.net)


def held_book(shard: Shard, symbol: str) -> Book | None:
    """A month that awaits its final price may have been delisted, and is held all the same."""
    book, waiting = shard.books.by_symbol.get(symbol), shard.expiries.unsettled.get(symbol)
    return Book(waiting, []) if book is None and waiting is not None else book


def recount(shard: Shard, members: Collection[str]) -> None:
    """Build these members' counts afresh, from their limits, positions and orders."""
    limits = shard.limits
    for member in members:
        limits.counts.pop(member, None)
        if member in limits.given:
            limits.counts[member] = _empty_counts(list(limits.given[member].values()))
    for held in shard.positions.holdings_of(members):
        count_position(shard, held.member, held.account, held.customer, held.instrument)
    for trader in shard.traders.values():
        if trader.member in members:
            counts = limits.counts.get(trader.member)
            orders = [use for use in trader.ids.values() if isinstance(use, Order)]
            for order in orders:
                order.exposure = None
            if counts is not None:
                for order in orders:
                    count_order(shard, counts, order)


def _empty_counts(given: list[Limit]) -> MemberCounts:
    usages: dict[tuple[str, str], Usage] = {}
    for limit in given:
        amount = int(Decimal(limit.amount) * (1 if limit.contract else MONEY_PARTS))
        usage = Usage(limit.member, limit.customer, limit.contract, amount)
        usage = usages.setdefault((limit.customer, limit.contract), usage)
        usage.limit = min(usage.limit, amount)
    counts = MemberCounts()
    for usage in usages.values():
        counts.usages.setdefault(usage.customer, []).append(usage)
    return counts


def follow_prices(shard: Shard, prices: SettlePrices) -> None:
    """Weigh options by their new scenarios, and let go of the counts that hold nothing."""
    limits = shard.limits
    contract = shard.markets[prices.contract].contract
    known = dict(limits.weights)
    for found in prices.prices:
        if found.scenarios and found.instrument in known:
            known[found.instrument] = settled_weight(shard, contract, found.scenarios)
    limits.weights = known
    recount(shard, set(limits.given))
    counted = [own for c in limits.counts.values() for own in [c.house, *c.customers.values()]]
    in_use = {symbol for own in counted for symbol in own}
    limits.weights = {symbol: weight for symbol, weight in known.items() if symbol in in_use}
