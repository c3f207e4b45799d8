"""Let the operator set prices and limits, halt trading and suspend members.

Each action returns a sentence that says what it did.
"""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.sessions.listing import find_book, find_market, list_book
from zaraba.matching.sessions.phases import update_phases
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    Halt,
    NameLeadingMonth,
    ReinstateMember,
    Resume,
    SetBase,
    SetPriceLimit,
    SetReference,
    SuspendMember,
)
from zaraba.messages.events import (
    ReferenceSet,
    SuspensionChanged,
)
from zaraba.messages.values import CancelCause, InstrumentKind, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.instruments.ticks import check_on_grid
from zaraba.rulebook.members import check_name, member_of
from zaraba.rulebook.numbers import check_magnitude, check_tick, format_price
from zaraba.rulebook.settings.venue import EVERY_CONTRACT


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
    text = format_price(command.price, market.contract.decimals, market.contract.finest_tick)
    return f"The base price of {market.code} is {text}."


def halt(shard: Shard, command: Halt) -> str:
    return _set_halted(shard, command.target, halted=True)


def resume(shard: Shard, command: Resume) -> str:
    return _set_halted(shard, command.target, halted=False)


def _set_halted(shard: Shard, target: str, halted: bool) -> str:
    if target == EVERY_CONTRACT or target in shard.markets:
        for market in markets_in(shard, target):
            market.halted = halted
            for book in shard.books_of(market):
                book.status.halted = halted and not book.legs  # Strategies follow their legs.
            update_phases(shard, market)
    else:
        book = find_book(shard, target)
        list_book(shard, book)
        book.status.halted = halted
        update_phases(shard, shard.market_of(book))
    return f"Trading in {_scope_name(target)} is {'halted' if halted else 'resumed'}."


def suspend_member(shard: Shard, command: SuspendMember) -> str:
    """Bar a member, and cancel its orders, which would otherwise still trade (TFX Article 14)."""
    member, scope = command.member, command.contract
    check_name(member, "member")
    for market in markets_in(shard, scope):
        market.suspended_members.add(member)
        shard.events.append(
            SuspensionChanged(
                time_ns=shard.time_ns, member=member, contract=market.code, suspended=True
            )
        )
        books = shard.books_of(market)
        orders = [o for book in books for o in book.all_orders() if member_of(o.trader) == member]
        shard.pull_all(orders, CancelCause.MEMBER_SUSPENDED)
        for book in books:
            publish_indicative(shard, book)
    return f"Member {member} is suspended from {_scope_name(scope)}."


def reinstate_member(shard: Shard, command: ReinstateMember) -> str:
    member, scope = command.member, command.contract
    check_name(member, "member")
    for market in markets_in(shard, scope):
        market.suspended_members.discard(member)
        shard.events.append(
            SuspensionChanged(
                time_ns=shard.time_ns, member=member, contract=market.code, suspended=False
            )
        )
    return f"Member {member} may trade {_scope_name(scope)}."


def set_price_limit(shard: Shard, command: SetPriceLimit) -> str:
    target, width, low, high = command.target, command.width, command.low, command.high
    fixed = low is not None or high is not None
    is_contract = target in shard.markets and target not in shard.books.by_symbol
    if fixed and (low is None or high is None or width is not None or is_contract):
        raise Refusal(Reason.INVALID, "Give a width, or for one outright a low and a high price.")
    if is_contract:
        _check_width(shard.markets[target], width)
        shard.markets[target].limit_width = width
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


def _scope_name(scope: str) -> str:
    return "every contract" if scope == EVERY_CONTRACT else scope
