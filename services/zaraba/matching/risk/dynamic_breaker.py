"""Pause one book when it would trade too far from its last price (OSE Outline 1(7)).

The pause is renewed until the reopening auction's price is within the dynamic range.
"""

from __future__ import annotations

from zaraba.books.book import BUY, SELL, Book
from zaraba.matching.auctions.uncrossing import auction_price
from zaraba.matching.risk.daily_limits import as_decimal, base_of, share_of
from zaraba.matching.risk.price_limits import NO_LIMIT
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import AnnouncementCause, AnnouncementKind, Phase
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.instruments.ticks import round_down, round_up, ticks_away


def dynamic_reference(market: ContractState, book: Book) -> int | None:
    """Return the price that a book's dynamic range is centred on."""
    if book.breaker_reference is not None:
        return book.breaker_reference
    rules, bid, offer = market.contract.dynamic_breaker, book.bids.best(), book.offers.best()
    by_mid = rules is not None and rules.reference == "mid_price" and book.phase is Phase.CONTINUOUS
    if by_mid and bid is not None and offer is not None:
        return (bid.price + offer.price) // 2
    return book.last_price()


def dynamic_range(market: ContractState, book: Book, reference: int | None) -> tuple[int, int]:
    """Return the lowest and highest price that can trade without pausing the book.

    The range is at least a tick either way, so that a reference stepped to its edge always moves.
    """
    contract, instrument = market.contract, book.instrument
    rules = contract.dynamic_breaker
    if rules is None or reference is None or book.legs:
        return -NO_LIMIT, NO_LIMIT
    width = 0
    if rules.percent is not None:
        width = share_of(as_decimal(reference, contract.decimals), rules.percent, contract.decimals)
    elif rules.width is not None:
        width = contract.units(rules.width)
    elif rules.by_base:
        base = base_of(market, book)
        rows = [row for row in rules.by_base if base is not None and row.base <= base]
        if not rows:
            return -NO_LIMIT, NO_LIMIT
        width = contract.units(rows[-1].width)
    ticks = rules.ticks or 1
    return (
        min(round_up(instrument, reference - width), ticks_away(instrument, reference, -ticks)),
        max(round_down(instrument, reference + width), ticks_away(instrument, reference, ticks)),
    )


def pause(shard: Shard, market: ContractState, book: Book) -> None:
    rules = market.contract.dynamic_breaker
    assert rules is not None, "a book is paused with no dynamic breaker"
    if not book.status.paused_until_ns:
        text = f"The dynamic breaker has paused {book.symbol} for at least {rules.seconds} seconds."
        _announce(shard, market, book, AnnouncementKind.HALT, text)
    shard.books.pause(book, shard.time_ns + rules.seconds * SECOND_NS)
    shard.request_timer(book.status.paused_until_ns)


def end_due_pauses(shard: Shard, market: ContractState) -> bool:
    """End the pauses whose time is up, and say whether any has ended.

    If a book would reopen outside its range, its reference steps towards that price and it pauses
    again.
    """
    if shard.books.next_reopening_ns() > shard.time_ns:
        return False
    has_ended = False
    for book in shard.books.by_symbol.values():
        if (
            0 < book.status.paused_until_ns <= shard.time_ns
            and book.instrument.contract == market.code
        ):
            low, high = dynamic_range(market, book, book.breaker_reference)
            far = [price for price in _reopening_prices(market, book) if not low <= price <= high]
            if far:
                book.breaker_reference = high if far[0] > high else low
                pause(shard, market, book)
            else:
                book.status.paused_until_ns = 0
                has_ended = True
                text = f"The pause in {book.symbol} is over."
                _announce(shard, market, book, AnnouncementKind.RESUMPTION, text)
    return has_ended


def _announce(
    shard: Shard, market: ContractState, book: Book, kind: AnnouncementKind, text: str
) -> None:
    shard.announce(kind, [market], text, book.symbol, cause=AnnouncementCause.DYNAMIC_BREAKER)


def _reopening_prices(market: ContractState, book: Book) -> list[int]:
    """Return the prices that a paused book would trade at if it reopened now.

    That is its auction price. With none, it is the price of a best order that a strategy order
    would take.
    """
    found = auction_price(market, book)
    if found is not None:
        return [found[0]]
    for strategy in book.implied_out_strategies + book.implied_in_strategies:
        for sign in (BUY, SELL):
            level = strategy.side(sign).best()
            bests = [leg.book.side(-sign * leg.sign).best() for leg in strategy.legs]
            prices = [best.price for best in bests if best is not None]
            if level is not None and len(prices) == len(bests):
                total = sum([leg.ratio * prices[n] for n, leg in enumerate(strategy.legs)])
                if level.front().reaches(total - (strategy.base_price() or 0)):
                    return [p for n, p in enumerate(prices) if strategy.legs[n].book is book]
    return []
