"""Gather what a change of the venue file is judged by, and what a new contract has missed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from zaraba.api import Position
from zaraba.books.book import Book
from zaraba.gateway.actions.routing import restated
from zaraba.gateway.actions.standing import Standing
from zaraba.gateway.shards.follower import ShardView
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages.commands import AddHoliday, Command
from zaraba.messages.values import Phase
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.months import ROLLING, month_number
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.live_market import LiveMarket, Outright
from zaraba.rulebook.settings.venue import Venue

# A shard keeps these for each contract, so one that it gains would start without them.
_KEPT_BY_CONTRACT = ("halt", "resume", "suspend", "reinstate")


def live_market(
    market: MarketView, positions: Sequence[Position] | None, time_ns: int, is_upgraded: bool
) -> LiveMarket:
    """Where `positions` is None, whatever is listed counts as held."""
    views = market.views.values()
    books = [book for view in views for book in view.mirror.books.by_symbol.values()]
    found = {b.symbol: _outright(b, positions is None) for b in books if not b.legs}
    for view in views:
        for number, order in view.mirror.orders.items():
            for book in [leg.book for leg in order.book.legs] or [order.book]:
                found[book.symbol].orders[number] = member_of(order.trader)
        for symbol in _awaiting_approval(view):
            if symbol in found:
                found[symbol].may_be_held = True
    for held in positions or ():
        if held.instrument not in found:  # It has been delisted, and awaits its final price.
            found[held.instrument] = _delisted(held.instrument)
        found[held.instrument].positions[held.member] += 1
    suspensions = frozenset(pair for view in views for pair in view.suspensions)
    return LiveMarket(time_ns, list(found.values()), suspensions, keeps_dates=is_upgraded)


def _outright(book: Book, may_be_held: bool) -> Outright:
    instrument = book.instrument
    return Outright(
        symbol=book.symbol,
        contract=instrument.contract,
        month=instrument.month,
        last_trading_day=instrument.last_trading_day,
        trading_ends_ns=instrument.trading_ends_ns,
        has_expired=book.phase is Phase.EXPIRED,
        may_be_held=may_be_held,
    )


def _delisted(symbol: str) -> Outright:
    month = symbol.partition("-")[2][:4]
    number = month_number(month) if month else ROLLING
    return Outright(symbol, contract_code(symbol), number, None, None, has_expired=True)


def _awaiting_approval(view: ShardView) -> Iterator[str]:
    """Yield the outrights in which a block trade that is waiting would open positions."""
    for block in view.applications:
        for symbol in (block.instrument, *(leg.instrument for leg in block.legs)):
            book = view.mirror.books.by_symbol.get(symbol)
            yield from [leg.book.symbol for leg in book.legs] if book and book.legs else [symbol]


def with_added_holidays(rulebook: Rulebook, standing: Standing) -> Rulebook:
    commands = restated(rulebook.venue, [one for one in standing if one[0] == "holiday"], 0)
    days = [command.day for command in commands if isinstance(command, AddHoliday)]
    return Rulebook(rulebook.text, rulebook.holidays, days)


def missed_by_contracts(
    venue: Venue, codes: Sequence[str], standing: Standing, time_ns: int
) -> list[Command]:
    """Make the market-wide halts and suspensions again, for contracts new to a running shard."""
    scoped = [
        (name, {**fields, "instrument": code})
        for code in codes
        for name, fields in standing
        if name in _KEPT_BY_CONTRACT
    ]
    return restated(venue, scoped, time_ns)
