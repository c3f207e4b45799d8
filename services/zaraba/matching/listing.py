"""Which instruments a shard has: months come and go by the calendar, series come with use."""

from __future__ import annotations

from itertools import combinations

from zaraba.books.book import Book
from zaraba.matching.phases import due_phase
from zaraba.matching.state import Market, Shard
from zaraba.messages.events import Instrument, InstrumentDelisted, InstrumentListed, PhaseChanged
from zaraba.messages.values import Phase, Reason
from zaraba.rulebook import instruments
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.months import listed_months, month_dates


def relist(shard: Shard, market: Market) -> None:
    """List the business day's months and drop those past their last day. No live order is lost."""
    books = shard.books_of(market)
    for book in reversed(books):
        last_day = book.instrument.last_trading_day
        if book.phase is Phase.EXPIRED and last_day is not None and last_day < market.business_day:
            shard.books.delist(book.symbol)
            shard.events.append(InstrumentDelisted(shard.time_ns, book.symbol))
    plan_months(shard, market)
    contract = market.contract
    months = list(market.months.values())
    if contract.kind == "option":
        for book in shard.books_of(market):
            month = market.months[book.instrument.month]
            _define(shard, market, instruments.option_series(contract, month, book.symbol))
        return
    for month in months:
        _define(shard, market, instruments.future(contract, month))
    if "calendar" in contract.strategies:
        for near, far in combinations(months, 2):
            _define(shard, market, instruments.calendar_spread(contract, near, far))


def plan_months(shard: Shard, market: Market) -> None:
    numbers = {book.instrument.month for book in shard.books_of(market)}
    numbers.update(listed_months(shard.rulebook, market.contract, market.business_day))
    market.months = {n: month_dates(shard.rulebook, market.contract, n) for n in sorted(numbers)}


def find_book(shard: Shard, symbol: str) -> Book:
    """A listed book, or the book that an option series would have. `keep_book` lists that."""
    book = shard.books.by_symbol.get(symbol)
    if book is not None:
        return book
    market = find_market(shard, instruments.contract_code(symbol))
    contract, spelling = instruments.read_symbol(shard.rulebook.venue, symbol)
    for month in market.months.values():
        prefix = f"{market.code}-{instruments.month_code(month.number)}-"
        if contract.kind == "option" and symbol == spelling and symbol.startswith(prefix):
            book = Book(instruments.option_series(contract, month, symbol), [])
            future = shard.books.by_symbol.get(
                instruments.underlying_symbol(contract, book.instrument)
            )
            book.is_ended = future is not None and future.phase is Phase.EXPIRED
            book.halted = market.halted
            book.enter(due_phase(shard, market, book))
            return book
    listed = " ".join([instruments.month_code(number) for number in market.months]) or "none"
    form = (
        " A calendar spread has two of them, the nearer first."
        if instruments.is_strategy(symbol)
        else ""
    )
    cause = f"{quoted(symbol)} is not listed. The months of {market.code} are: {listed}.{form}"
    raise Refusal(Reason.UNKNOWN_INSTRUMENT, cause)


def keep_book(shard: Shard, book: Book) -> None:
    if book.symbol not in shard.books.by_symbol:
        shard.books.by_symbol[book.symbol] = book
        shard.events.append(InstrumentListed(shard.time_ns, book.instrument))
        if book.phase is not Phase.CLOSED:
            shard.events.append(PhaseChanged(shard.time_ns, book.phase, [book.symbol]))


def find_market(shard: Shard, code: str) -> Market:
    market = shard.markets.get(code)
    if market is None:
        cause = f"Shard {shard.name} has no contract {quoted(code)}."
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, cause)
    return market


def _define(shard: Shard, market: Market, instrument: Instrument) -> None:
    known = shard.books.by_symbol.get(instrument.symbol)
    if known is not None and (known.phase is Phase.EXPIRED or known.instrument == instrument):
        return
    book = shard.books.define(instrument)
    if known is None and not book.legs:
        book.halted = market.halted
    shard.events.append(InstrumentListed(shard.time_ns, instrument))
