"""List and delist instruments: months by the calendar, and series and strategies on first use."""

from __future__ import annotations

from itertools import combinations
from typing import Final

from zaraba.books.book import Book, BookLeg
from zaraba.matching.sessions.dates import plan_months
from zaraba.matching.sessions.phases import due_phase
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import (
    Instrument,
    InstrumentDelisted,
    InstrumentListed,
    Leg,
    PhaseChanged,
)
from zaraba.messages.values import InstrumentKind, Phase, Reason
from zaraba.rulebook.calendar.months import Month
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments import definitions
from zaraba.rulebook.instruments.symbols import check_start, read_strategy, read_symbol

THE_OPERATOR: Final = "."  # No trader can have this name.


def relist(shard: Shard, market: ContractState, has_same_rules: bool = False) -> None:
    """List the business day's months and drop those past their last day. No live order is lost."""
    books, months_before = shard.books_of(market), market.months
    has_expired = any(book.phase is Phase.EXPIRED for book in books)
    is_replanned = shard.version >= 2 and has_expired
    if is_replanned:  # A holiday may have put off the last day of a month that ended in an evening.
        plan_months(shard, market)
    for book in reversed(books):
        last_day = book.instrument.last_trading_day
        if is_replanned:
            last_day = market.months[book.instrument.month].last_trading_day
        if book.phase is Phase.EXPIRED and last_day is not None and last_day < market.business_day:
            _delist(shard, book)
    plan_months(shard, market)
    if has_expired or not has_same_rules or market.months != months_before:
        _define_all(shard, market)


def _define_all(shard: Shard, market: ContractState) -> None:
    contract = market.contract
    months = list(market.months.values())
    if shard.version >= 2:  # A month that has ended stays so, whatever the rules have become.
        months = [month for month in months if not market.has_passed(month)]
    if contract.kind == "future":
        for month in months:
            _define(shard, market, definitions.future(contract, month))
    for book in shard.books_of(market):
        _define(shard, market, _definition(market, book.symbol, book.instrument.legs))
    if contract.kind == "future" and "calendar" in contract.strategies:
        sign = 1 if contract.strategies["calendar"].buys == "near" else -1
        for near, far in combinations([definitions.month_code(m.number) for m in months], 2):
            symbol = f"{market.code}:calendar:{near}/{far}"
            if symbol not in shard.books.by_symbol:
                legs = [
                    Leg(instrument=f"{market.code}-{near}", ratio=sign),
                    Leg(instrument=f"{market.code}-{far}", ratio=-sign),
                ]
                _define(shard, market, _definition(market, symbol, legs))


def close_strategy_markets(shard: Shard, market: ContractState) -> None:
    """Delist the strategies that traders opened, unless they are halted or still hold an order.

    This happens overnight, when only GTC orders are left (TFX overview of 2012, 5.8).
    """
    applied = {block.instrument for block in shard.blocks.applications}
    for book in shard.books_of(market):
        if book.creator and not (book.resting or book.status.halted or book.symbol in applied):
            _delist(shard, book)


def find_book(shard: Shard, symbol: str) -> Book:
    """Return a listed book, or build the one that an unlisted series or strategy would have.

    A book that it builds stays unlisted until `list_book`, so a refused command leaves no trace.
    """
    book = shard.books.by_symbol.get(symbol)
    if book is not None:
        return book
    market = find_market(shard, definitions.contract_code(symbol))
    contract, spelling = read_symbol(shard.rulebook.venue, symbol)
    if symbol == spelling and definitions.is_strategy(symbol):
        strategy = read_strategy(contract, symbol)
        legs = [BookLeg(find_book(shard, leg.instrument), leg.ratio) for leg in strategy.legs]
        check_start(strategy, _counted_months(shard, market))
        book = Book(_definition(market, symbol, strategy.legs), legs)
    elif symbol == spelling and contract.kind == "option" and _month_of(market, symbol):
        book = Book(_definition(market, symbol, []), [])
        future = book.underlying = shard.books.by_symbol.get(book.instrument.underlying)
        book.status.is_ended = future is not None and future.phase is Phase.EXPIRED
        book.status.halted = market.halted
    else:
        listed = " ".join([definitions.month_code(number) for number in market.months]) or "none"
        cause = f"{quoted(symbol)} is not listed. The months of {market.code} are: {listed}."
        if contract.rolling:
            cause = f"{quoted(symbol)} is not listed. {market.code} has no months; write its code."
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, cause)
    book.enter(due_phase(shard, market, book))
    return book


def check_creation(shard: Shard, book: Book, trader: str) -> None:
    """Refuse to open a strategy market for a trader that has opened as many as it may."""
    if book.legs and not book.is_listed:
        market = shard.market_of(book)
        most = market.contract.strategies_per_trader
        own = [b for b in shard.books.by_symbol.values() if b.creator == trader]
        if len([b for b in own if b.instrument.contract == market.code]) >= most:
            cause = (
                f"{trader} has opened {most} strategy markets in {market.code}, the most allowed."
            )
            raise Refusal(Reason.NOT_PERMITTED, f"{cause} Those with no order close overnight.")


def list_book(shard: Shard, book: Book, creator: str = THE_OPERATOR) -> None:
    """List a book that `find_book` has built, and its legs, unless it is listed already."""
    if book.is_listed:
        return
    for leg in book.legs:
        list_book(shard, leg.book)
    book.creator = creator if book.legs else ""
    shard.books.adopt(book)
    shard.events.append(InstrumentListed(time_ns=shard.time_ns, instrument=book.instrument))
    if book.phase is not Phase.CLOSED:
        shard.events.append(
            PhaseChanged(time_ns=shard.time_ns, phase=book.phase, instruments=[book.symbol])
        )
    ends_ns = book.instrument.trading_ends_ns
    if ends_ns is not None and book.phase is not Phase.EXPIRED:
        shard.request_timer(ends_ns)


def find_market(shard: Shard, code: str) -> ContractState:
    market = shard.markets.get(code)
    if market is None:
        cause = f"Shard {shard.name} has no contract {quoted(code)}."
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, cause)
    return market


def _counted_months(shard: Shard, market: ContractState) -> list[int]:
    """Return the months that packs and bundles are counted from."""
    return [
        number
        for number, month in market.months.items()
        if shard.version < 2
        or month.trading_ends_ns is None
        or month.trading_ends_ns > shard.time_ns
    ]


def _define(shard: Shard, market: ContractState, instrument: Instrument) -> None:
    known = shard.books.by_symbol.get(instrument.symbol)
    if known is not None and known.instrument == instrument:
        return
    if known is not None and known.phase is Phase.EXPIRED:
        # It may have expired in an evening, whose trading day has since become a holiday.
        if shard.version < 2 or known.instrument.last_trading_day == instrument.last_trading_day:
            return
        if instrument.symbol in shard.expiries.unsettled:
            shard.expiries.unsettled[instrument.symbol] = instrument
    book = shard.books.define(instrument)
    if known is None and not book.legs:
        book.status.halted = market.halted
    shard.events.append(InstrumentListed(time_ns=shard.time_ns, instrument=instrument))


def _delist(shard: Shard, book: Book) -> None:
    price, expiries = book.settlement_price, shard.expiries
    is_future = book.instrument.kind is InstrumentKind.FUTURE
    if shard.version >= 2 and is_future and price is not None and book.symbol in expiries.unsettled:
        expiries.last_prices[book.symbol] = price
    shard.books.delist(book.symbol)
    shard.events.append(InstrumentDelisted(time_ns=shard.time_ns, instrument=book.symbol))


def _definition(market: ContractState, symbol: str, legs: list[Leg]) -> Instrument:
    """Build the definition of an instrument, all of whose months must be listed."""
    found = [_month_of(market, name) for name in [leg.instrument for leg in legs] or [symbol]]
    contract, months = market.contract, [month for month in found if month is not None]
    if legs:
        return definitions.strategy(contract, symbol, legs, months)
    if contract.kind == "option":
        return definitions.option_series(contract, months[0], symbol)
    return definitions.future(contract, months[0])


def _month_of(market: ContractState, outright: str) -> Month | None:
    code = outright.partition("-")[2][:4]
    for month in market.months.values():
        if definitions.month_code(month.number) == code:
            return month
    return None
