"""Positions that open or close without a trade: offsets, exercise, expiry and link positions."""

from __future__ import annotations

from datetime import date
from decimal import Decimal

from zaraba.matching.give_ups import forget_deals
from zaraba.matching.listing import find_book
from zaraba.matching.phases import update_phases
from zaraba.matching.state import Shard
from zaraba.messages.commands import (
    DeclareOffset,
    Exercise,
    LoadLink,
    SetFinalPrice,
    SettlementPrice,
)
from zaraba.messages.events import Instrument, Line, PositionsMoved, PricesSettled
from zaraba.messages.snapshots import Holding
from zaraba.messages.values import InstrumentKind, Method, MoveKind, Phase, PriceKind, Reason, Side
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments import (
    contract_code,
    option_class,
    price_text,
    strike_of,
    underlying_symbol,
)
from zaraba.rulebook.members import check_name, member_of
from zaraba.rulebook.numbers import MAX_LOTS, apportion, check_lots, check_magnitude, check_tick


def declare_offset(shard: Shard, command: DeclareOffset) -> str:
    held = shard.register.holding(member_of(command.trader), command.account, command.instrument)
    _check_held(
        command.lots, min(held.long, held.short), f"both long and short in {command.instrument}"
    )
    line = shard.register.change(
        held.member, held.account, held.instrument, -command.lots, -command.lots, 0
    )
    _emit(shard, MoveKind.OFFSET, _today(shard, held.instrument), [line])
    return f"{command.lots} lots of {held.instrument} are offset."


def exercise(shard: Shard, command: Exercise) -> str:
    book = find_book(shard, command.instrument)
    contract = shard.market_of(book).contract
    if (
        contract.kind != "option"
        or not contract.underlying
        or contract.model.exercise != "american"
    ):
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} cannot be exercised before its expiry.")
    future = find_book(shard, underlying_symbol(contract, book.instrument))
    if Phase.EXPIRED in (book.phase, future.phase):
        raise Refusal(
            Reason.CLOSED, f"{book.symbol} has expired. It is exercised if it is in the money."
        )
    held = shard.register.holding(member_of(command.trader), command.account, book.symbol)
    _check_held(command.lots, held.long, f"long in {book.symbol}")
    _exercise(
        shard,
        book.instrument,
        future.instrument,
        [(held, command.lots)],
        _today(shard, book.symbol),
    )
    return f"{command.lots} lots of {book.symbol} are exercised."


def set_final_price(shard: Shard, command: SetFinalPrice) -> str:
    """Exercise the month's options that are in the money, and close every position at the price."""
    register, price = shard.register, command.price
    future = register.unsettled.get(command.instrument) or _expire_now(shard, command)
    _check_final(future, price)
    day = future.last_trading_day or _today(shard, future.symbol)
    venue = shard.rulebook.venue
    options = [
        i
        for i in register.unsettled.values()
        if underlying_symbol(venue.contracts[i.contract], i) == future.symbol
    ]
    closing = {future.symbol, *(option.symbol for option in options)}
    touching = [
        d for d in register.deals.values() if any(fill.instrument in closing for fill in d.fills)
    ]
    forget_deals(shard, {deal.trade_number for deal in touching})
    values = {future.symbol: price}
    for option in options:
        strike = venue.contracts[future.contract].units(strike_of(option))
        gain = max(0, price - strike if option_class(option) == "C" else strike - price)
        values[option.symbol] = int(Decimal(gain).scaleb(option.decimals - future.decimals))
        longs = [(held, held.long) for held in register.holdings(option.symbol) if held.long]
        if gain and longs:
            _exercise(shard, option, future, longs, day)
    for instrument in [*options, future]:
        symbol = instrument.symbol
        at = price if instrument is future else 0
        _emit(
            shard,
            MoveKind.EXPIRY,
            day,
            [
                register.change(h.member, h.account, symbol, -h.long, -h.short, at)
                for h in register.holdings(symbol)
            ],
        )
        del register.unsettled[symbol]
        register.priced -= {f"{kind} {symbol}" for kind in PriceKind}
        final = SettlementPrice(symbol, values[symbol], Method.FINAL, [], [])
        shard.events.append(
            PricesSettled(shard.time_ns, instrument.contract, PriceKind.FINAL, day, [final], False)
        )
    return f"{future.symbol} is settled at {price_text(future, price)}."


def load_link(shard: Shard, command: LoadLink) -> str:
    """TFX Articles 21 to 28-2."""
    if command.digest in shard.register.link_digests:
        return "Those link positions were loaded before, so nothing has changed."
    balance: dict[str, tuple[int, int]] = {}
    for link in command.positions:
        book = find_book(shard, link.instrument)
        if (
            book.instrument.kind is not InstrumentKind.FUTURE
            or not shard.market_of(book).contract.linked
        ):
            raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} is not traded on a linked exchange.")
        if book.phase is Phase.EXPIRED:
            raise Refusal(Reason.CLOSED, f"{book.symbol} has expired.")
        check_name(link.member, "member")
        check_lots(link.lots, MAX_LOTS)
        check_tick(link.price, book.instrument.decimals, book.instrument.tick)
        lots, value = balance.get(book.symbol, (0, 0))
        signed = link.lots if link.side is Side.BUY else -link.lots
        balance[book.symbol] = lots + signed, value + signed * link.price
    for symbol, net in balance.items():
        if net != (0, 0):
            raise Refusal(
                Reason.INVALID, f"The longs and shorts in {symbol} differ in quantity or value."
            )
    shard.register.link_digests.add(command.digest)
    for link in command.positions:
        bought = link.lots if link.side is Side.BUY else 0
        line = shard.register.change(
            link.member,
            link.account,
            link.instrument,
            bought,
            link.lots - bought,
            link.price,
            link.lots,
        )
        _emit(shard, MoveKind.LINK, _today(shard, link.instrument), [line])
    return f"{len(command.positions)} link positions have arisen."


def _expire_now(shard: Shard, command: SetFinalPrice) -> Instrument:
    """A month with no expiry date ends when it is given its final price."""
    book = find_book(shard, command.instrument)
    _check_final(book.instrument, command.price)
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.NOT_PERMITTED, f"{book.symbol} has its final price already.")
    if book.instrument.trading_ends_ns is not None:
        cause = f"{book.symbol} still trades. Give its final price once it has expired."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    book.is_ended = True
    for market in shard.markets.values():
        for other in shard.books_of(market):
            other.is_ended |= underlying_symbol(market.contract, other.instrument) == book.symbol
        update_phases(shard, market)
    return book.instrument


def _check_final(future: Instrument, price: int) -> None:
    if future.kind is not InstrumentKind.FUTURE:
        raise Refusal(
            Reason.UNSUPPORTED, f"{future.symbol} is settled by its futures month. Name that."
        )
    check_magnitude(price, future.decimals, future.tick)


def _exercise(
    shard: Shard,
    option: Instrument,
    future: Instrument,
    longs: list[tuple[Holding, int]],
    day: date,
) -> None:
    register = shard.register
    strike = shard.markets[future.contract].contract.units(strike_of(option))
    is_call = option_class(option) == "C"
    shorts = _assign(register.holdings(option.symbol), sum([lots for _, lots in longs]))
    for kind, parties in ((MoveKind.EXERCISE, longs), (MoveKind.ASSIGNMENT, shorts)):
        lines = []
        for held, lots in parties:
            closed = lots if kind is MoveKind.EXERCISE else 0
            bought = lots if is_call == (kind is MoveKind.EXERCISE) else 0
            lines.append(
                register.change(held.member, held.account, option.symbol, -closed, closed - lots, 0)
            )
            lines.append(
                register.change(
                    held.member, held.account, future.symbol, bought, lots - bought, strike
                )
            )
        _emit(shard, kind, day, lines)


def _assign(holdings: list[Holding], lots: int) -> list[tuple[Holding, int]]:
    """In proportion to short positions. Odd lots go by largest remainder, then by member's code."""
    shares = apportion(lots, [held.short for held in holdings])
    return [(held, share) for held, share in zip(holdings, shares, strict=True) if share]


def _check_held(lots: int, held: int, what: str) -> None:
    if not 0 < lots <= held:
        raise Refusal(Reason.QUANTITY, f"That account has {held} lots {what}.")


def _today(shard: Shard, symbol: str) -> date:
    return shard.markets[contract_code(symbol)].trading_day


def _emit(shard: Shard, kind: MoveKind, day: date, lines: list[Line]) -> None:
    if lines:
        shard.events.append(PositionsMoved(shard.time_ns, kind, day, 0, lines))
