"""Let the operator set prices and limits, and halt trading.

Each action returns a sentence that says what it did.
"""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.risk.price_limits import NO_LIMIT, outright_limits
from zaraba.matching.sessions.listing import find_book, find_market, list_book
from zaraba.matching.sessions.phases import update_phases
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    Halt,
    NameLeadingMonth,
    Resume,
    SetBase,
    SetPriceLimit,
    SetReference,
    WaiveBreaker,
)
from zaraba.messages.events import (
    BaseSet,
    ReferenceSet,
)
from zaraba.messages.values import (
    AnnouncementCause,
    AnnouncementKind,
    InstrumentKind,
    Reason,
)
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.instruments.ticks import check_on_grid
from zaraba.rulebook.numbers import check_magnitude, check_tick, format_price
from zaraba.rulebook.settings.venue import EVERY_CONTRACT

OUTAGE = "outage"  # The request on a halt that a shard's own leader sends.


def markets_in(shard: Shard, scope: str) -> list[ContractState]:
    return list(shard.markets.values()) if scope == EVERY_CONTRACT else [find_market(shard, scope)]


def set_reference(shard: Shard, command: SetReference) -> str:
    book = find_outright(shard, command.instrument)
    check_operator_price(book, command.price)
    list_book(shard, book)
    book.settlement_price = command.price
    shard.note_both_tops(book)
    move_reference(shard, book, command.price, by_operator=True)
    return f"The reference price of {book.symbol} is {price_text(book.instrument, command.price)}."


def set_base(shard: Shard, command: SetBase) -> str:
    market = find_market(shard, command.contract)
    if market.lead is not market:
        raise Refusal(
            Reason.UNSUPPORTED, f"{market.code} has the base price of {market.lead.code}."
        )
    check_magnitude(command.price, market.contract.decimals, 1)
    if command.price < 1:
        raise Refusal(Reason.INVALID, "A base price is above zero.")
    market.breaker.base = command.price
    if shard.version >= 2:
        shard.events.append(BaseSet(shard.time_ns, market.code, command.price))
    text = format_price(command.price, market.contract.decimals, market.contract.finest_tick)
    text = f"The base price of {market.code} is {text}."
    markets = [other for other in shard.markets.values() if other.lead is market]
    shard.announce(AnnouncementKind.PRICE_LIMIT, markets, text)
    return text


def halt(shard: Shard, command: Halt) -> str:
    is_outage = command.request == OUTAGE
    cause = AnnouncementCause.OUTAGE if is_outage else AnnouncementCause.OPERATOR
    return _set_halted(shard, command.target, True, cause)


def resume(shard: Shard, command: Resume) -> str:
    return _set_halted(shard, command.target, False, AnnouncementCause.OPERATOR)


def _set_halted(shard: Shard, target: str, halted: bool, cause: AnnouncementCause) -> str:
    kind = AnnouncementKind.HALT if halted else AnnouncementKind.RESUMPTION
    text = f"Trading in {scope_name(target)} is {'halted' if halted else 'resumed'}"
    news = (
        f"{text} {'after an outage' if cause is AnnouncementCause.OUTAGE else 'by the exchange'}."
    )
    if target == EVERY_CONTRACT or target in shard.markets:
        shard.announce(kind, markets := markets_in(shard, target), news, cause=cause)
        for market in markets:
            market.halted = halted
            for book in shard.books_of(market):
                book.status.halted = halted and not book.legs  # Strategies follow their legs.
            update_phases(shard, market)
    else:
        book = find_book(shard, target)
        list_book(shard, book)
        shard.announce(kind, [shard.market_of(book)], news, book.symbol, cause=cause)
        book.status.halted = halted
        update_phases(shard, shard.market_of(book))
    return f"{text}."


def waive_breaker(shard: Shard, command: WaiveBreaker) -> str:
    """A halt under way ends at once, and its limit stays widened (OSE Outline 1(6))."""
    lead = find_market(shard, command.contract).lead
    if lead.contract.circuit_breaker is None:
        raise Refusal(Reason.UNSUPPORTED, f"{command.contract} has no circuit breaker.")
    breaker, markets = lead.breaker, [m for m in shard.markets.values() if m.lead is lead]
    breaker.is_waived, text = command.is_waived, f"The circuit breaker of {lead.code} is in force."
    if command.is_waived:
        text = f"The circuit breaker of {lead.code} is waived for this trading day."
        kind = AnnouncementKind.RESUMPTION if breaker.halt_ends_ns else AnnouncementKind.PRICE_LIMIT
        breaker.watch_sign = breaker.halt_ends_ns = 0
    else:
        kind = AnnouncementKind.PRICE_LIMIT
    shard.announce(kind, markets, text)
    for market in markets:
        update_phases(shard, market)
    return text


def set_price_limit(shard: Shard, command: SetPriceLimit) -> str:
    target, width, low, high = command.target, command.width, command.low, command.high
    fixed = low is not None or high is not None
    is_contract = target in shard.markets and target not in shard.books.by_symbol
    if fixed and (low is None or high is None or width is not None or is_contract):
        raise Refusal(Reason.INVALID, "Give a width, or for one outright a low and a high price.")
    if is_contract:
        _check_width(shard.markets[target], width)
        shard.markets[target].limit_width = width
        contract = shard.markets[target].contract
        text = "is the usual one again"
        if width is not None:
            text = f"is {format_price(width, contract.decimals, contract.finest_tick)} either way"
        news = f"The price limit of {target} {text}."
        shard.announce(AnnouncementKind.PRICE_LIMIT, [shard.markets[target]], news)
        return f"The price limit of {target} has changed."
    book = find_outright(shard, target)
    _check_width(shard.market_of(book), width)
    if low is not None and high is not None:
        check_operator_price(book, low)
        check_operator_price(book, high)
        if low > high:
            raise Refusal(Reason.INVALID, "The low price is above the high one. Swap them.")
    list_book(shard, book)
    book.limit_width, book.limit_low, book.limit_high = width, low, high
    market = shard.market_of(book)
    ends = [
        price_text(book.instrument, p) if abs(p) < NO_LIMIT else "any price"
        for p in outright_limits(market, book)
    ]
    news = f"Orders in {book.symbol} are now taken from {ends[0]} to {ends[1]}."
    shard.announce(AnnouncementKind.PRICE_LIMIT, [market], news, book.symbol)
    return f"The price limit of {target} has changed."


def name_leading_month(shard: Shard, command: NameLeadingMonth) -> str:
    symbol = command.instrument
    book = find_outright(shard, symbol)
    if book.instrument.kind is not InstrumentKind.FUTURE:
        raise Refusal(Reason.UNSUPPORTED, f"{symbol} is no future. Name a futures month.")
    shard.market_of(book).leading_month = book.instrument.month
    update_phases(shard, shard.market_of(book))
    return f"{symbol} is the leading month."


def find_outright(shard: Shard, symbol: str) -> Book:
    book = find_book(shard, symbol)
    if book.legs:
        raise Refusal(Reason.UNSUPPORTED, f"{symbol} takes this from its legs. Name an outright.")
    return book


def check_operator_price(book: Book, price: int) -> None:
    instrument = book.instrument
    check_on_grid(instrument, price)
    lowest = instrument.minimum_price
    if lowest is not None and price < lowest:
        cause = f"{book.symbol} cannot trade below {price_text(instrument, lowest)}."
        raise Refusal(Reason.PRICE_LIMIT, cause)


def _check_width(market: ContractState, width: int | None) -> None:
    if width is not None:
        check_tick(width, market.contract.decimals, market.contract.units(market.contract.tick))
        if width < 0:
            raise Refusal(Reason.INVALID, "The width is negative. Give the distance either side.")


def move_reference(shard: Shard, book: Book, price: int, by_operator: bool) -> None:
    book.reference_price = price
    shard.events.append(
        ReferenceSet(
            time_ns=shard.time_ns, instrument=book.symbol, price=price, by_operator=by_operator
        )
    )
    publish_indicative(shard, book)
    for strategy in book.strategies:
        publish_indicative(shard, strategy)


def scope_name(scope: str) -> str:
    return "every contract" if scope == EVERY_CONTRACT else scope
