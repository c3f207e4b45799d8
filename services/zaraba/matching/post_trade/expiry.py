"""Settle an expired month at its final price, exercise its options, and close the positions."""

from __future__ import annotations

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from zaraba.matching.post_trade.closeouts import carry_out, publish_final
from zaraba.matching.post_trade.corrections import Correction
from zaraba.matching.post_trade.finality import finalise_trades, trades_in
from zaraba.matching.post_trade.positions import trading_day_of
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.daily_limits import as_decimal
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.sessions.phases import update_phases
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    OverridePrice,
    SetFinalPrice,
    SettlementPrice,
)
from zaraba.messages.events import (
    Instrument,
    PositionsCorrected,
)
from zaraba.messages.snapshots import Closeout, Obligation
from zaraba.messages.values import (
    InstrumentKind,
    Phase,
    PriceKind,
    Reason,
)
from zaraba.rulebook.calendar.months import months_between
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import (
    contract_code,
    month_code,
    price_text,
)
from zaraba.rulebook.numbers import check_magnitude


class _Ruling(NamedTuple):
    """The price that decides some expiries."""

    subject: str
    is_final: bool
    price: int
    decimals: int
    day: date


def set_final_price(shard: Shard, command: SetFinalPrice) -> Done:
    symbol, price = command.instrument, command.price
    if price is None and symbol in shard.expiries.obligations:
        price = shard.expiries.obligations[symbol].price
    if price is None:
        raise Refusal(
            Reason.INVALID,
            "Give the final price. Only an expired month that is delivered has one already.",
        )
    market = shard.markets.get(contract_code(symbol))
    if market is not None and _is_cash_option(shard, market.code):
        return _settle_option_month(shard, symbol, price, command.reason)
    future = shard.expiries.unsettled.get(symbol) or _undated_month(shard, symbol, price)
    _check_final(future, price)
    _check_plausible(shard, future, price, command.reason)
    if symbol not in shard.expiries.unsettled:
        _expire_now(shard, symbol)
    day = future.last_trading_day or trading_day_of(shard, symbol)
    options = [
        option
        for option in shard.expiries.unsettled.values()
        if option.underlying == symbol
        and (option.month == future.month or not _is_cash_option(shard, option.contract))
    ]
    # A delivery price that is only confirmed is still the daily price, and follows it.
    ruling = _Ruling(symbol, command.price is not None, price, future.decimals, day)
    _close(shard, [*options, future], future, ruling, command.reason)
    text = price_text(future, price)
    return done(f"{symbol} is settled at {text}.", instrument=symbol, price=text, date=day)


def correct_final_price(shard: Shard, command: OverridePrice) -> Done:
    symbol, price = command.instrument, command.price
    named = [c for c in shard.expiries.closeouts if c.subject == symbol]
    days = [c.day for c in named if c.is_final or c.instrument.symbol == symbol]
    decided = [closeout for closeout in named if closeout.day in days]
    if not decided or decided[-1].until < shard.markets[contract_code(symbol)].business_day:
        cause = f"{quoted(symbol)} has no final price that can be replaced."
        raise Refusal(Reason.INVALID, f"{cause} One can be for some days, and until delivery.")
    instrument = decided[-1].instrument
    check_magnitude(price, instrument.decimals, instrument.tick)
    _check_plausible(shard, instrument, price, command.reason)
    Correction(shard).follow_price(decided, price, command.reason)
    for closeout in decided:
        closeout.is_final = True
    text = price_text(instrument, price)
    return done(f"The final price of {symbol} is {text}.", instrument=symbol, price=text)


def note_daily_price(shard: Shard, found: SettlementPrice, day: date) -> None:
    """Use a future's daily settlement price for whatever has been waiting for it.

    It settles options that expired ahead of the future. For an expired month that is delivered, it
    is the delivery price.
    """
    symbol, expiries = found.instrument, shard.expiries
    market = shard.markets.get(contract_code(symbol))
    if market is not None and market.contract.kind == "option" and not market.contract.delivery:
        return  # Nothing waits for a series' price, and a search for each would take long.
    decided = [
        c for c in expiries.closeouts if (c.subject, c.is_final, c.day) == (symbol, False, day)
    ]
    if decided:
        Correction(shard).follow_price(decided, found.price, found.note)
    book, expired = shard.books.by_symbol.get(symbol), expiries.unsettled.get(symbol)
    if expired is not None:
        if shard.markets[expired.contract].contract.delivery:
            expiries.obligations[symbol] = Obligation(expired, found.price, [], [])
    elif book is not None and book.phase is not Phase.EXPIRED:
        _expire_options(shard, book.instrument, found.price, day)


def expire_late_options(shard: Shard, market: ContractState, day: date) -> None:
    """Where an option's day ends after its future's, the deciding price has come already."""
    future = shard.markets.get(market.contract.underlying or "")
    for book in shard.books_of(future) if future and future.trading_day > day else ():
        price = None if book.phase is Phase.EXPIRED else book.settlement_price
        if price is not None and _expire_options(shard, book.instrument, price, day):
            shard.events.append(PositionsCorrected(shard.time_ns, day, [book.symbol]))


def _expire_options(shard: Shard, future: Instrument, price: int, day: date) -> bool:
    options = [
        option
        for option in shard.expiries.unsettled.values()
        if option.underlying == future.symbol
        and not _is_cash_option(shard, option.contract)
        and (shard.version < 2 or (option.last_trading_day or day) <= day)
    ]
    if options:
        ruling = _Ruling(future.symbol, False, price, future.decimals, day)
        _close(shard, options, future, ruling)
    return bool(options)


def _settle_option_month(shard: Shard, name: str, price: int, reason: str) -> Done:
    unsettled = shard.expiries.unsettled.values()
    options = [o for o in unsettled if f"{o.contract}-{month_code(o.month)}" == name]
    if not options:
        cause = f"No series of {quoted(name)} awaits a final price. Name an expired month."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    first = options[0]
    check_magnitude(price, first.decimals, first.tick)
    _check_plausible(shard, first, price, reason)
    day = first.last_trading_day or trading_day_of(shard, name)
    _close(shard, options, None, _Ruling(name, True, price, first.decimals, day), reason)
    text = price_text(first, price)
    cause = f"The {len(options)} series of {name} are settled against {text}."
    return done(cause, instrument=name, price=text, date=day)


def _close(
    shard: Shard,
    ended: list[Instrument],
    future: Instrument | None,
    ruling: _Ruling,
    note: str = "",
) -> None:
    """Close expired outrights. An option in the money is paid in cash, or gives the future."""
    if shard.version < 2:
        finalise_trades(shard, trades_in(shard, {instrument.symbol for instrument in ended}))
    market = shard.markets[contract_code(ruling.subject)]
    days = shard.rulebook.business_days(market.contract)
    until = days.shift(market.business_day, market.contract.settlement.final_correction_days)
    for instrument in ended:
        symbol, is_future = instrument.symbol, instrument.kind is InstrumentKind.FUTURE
        closeout = Closeout(
            instrument=instrument,
            future=None if is_future or _is_cash_option(shard, instrument.contract) else future,
            day=ruling.day,
            trade_count=shard.trade_count,
            holdings=shard.positions.holdings(symbol),
            exercised=[],
            subject=ruling.subject,
            is_final=ruling.is_final,
            price=ruling.price,
            decimals=ruling.decimals,
            until=max(until, ruling.day),
        )
        if is_future and market.contract.delivery:
            due = Obligation(instrument, ruling.price, closeout.holdings, [])
            shard.expiries.obligations[symbol] = due
        carry_out(shard, closeout)
        del shard.expiries.unsettled[symbol]
        shard.expiries.last_prices.pop(symbol, None)
        shard.settlements.replaceable -= {f"{kind} {symbol}" for kind in PriceKind}
        publish_final(shard, closeout, note)
        if shard.version >= 2:
            shard.expiries.closeouts.append(closeout)


def _is_cash_option(shard: Shard, code: str) -> bool:
    contract = shard.markets[code].contract
    return contract.kind == "option" and (contract.settlement.in_cash or not contract.underlying)


def _undated_month(shard: Shard, symbol: str, price: int) -> Instrument:
    """Return a month that has no expiry date, and so expires by being given its final price."""
    book = find_book(shard, symbol)
    if shard.market_of(book).contract.rolling:
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} rolls over, and has no final price.")
    _check_final(book.instrument, price)
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.NOT_PERMITTED, f"{book.symbol} has its final price already.")
    if book.instrument.trading_ends_ns is not None:
        cause = f"{book.symbol} still trades. Give its final price once it has expired."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    return book.instrument


def _expire_now(shard: Shard, symbol: str) -> None:
    shard.books.by_symbol[symbol].status.is_ended = True
    for market in shard.markets.values():
        for other in shard.books_of(market):
            other.status.is_ended |= other.instrument.underlying == symbol
        update_phases(shard, market)


def _check_final(future: Instrument, price: int) -> None:
    if future.kind is not InstrumentKind.FUTURE:
        raise Refusal(
            Reason.UNSUPPORTED, f"{future.symbol} has no final price of its own. Name its month."
        )
    check_magnitude(price, future.decimals, future.tick)


def _check_plausible(shard: Shard, instrument: Instrument, price: int, reason: str) -> None:
    """For an option, the price is that of what it is on."""
    if shard.version < 2:
        return
    market = shard.markets[instrument.contract]
    future = shard.rulebook.venue.margined_with(market.contract)
    given, lowest = as_decimal(price, instrument.decimals), future.minimum_price
    if future.kind == "option":
        lowest = Decimal(0)
    if lowest is not None and given < lowest:
        raise Refusal(Reason.PRICE_LIMIT, f"A final price cannot be below {lowest}.")
    last = _last_settlement(shard, shard.markets[future.code], instrument.month)
    if last and abs(given - last) * 2 > abs(last) and not reason:
        cause = f"That is more than half away from the last settlement price, {last.normalize():f}."
        raise Refusal(Reason.PRICE_LIMIT, f"{cause} If it is right, give a reason.")


def _last_settlement(shard: Shard, market: ContractState, month: int) -> Decimal | None:
    """A month that has never had a price is judged by the nearest that has."""
    price, expiries = market.breaker.base, shard.expiries
    if market.contract.kind == "future":
        known = [(book.instrument, book.settlement_price) for book in shard.books_of(market)]
        known += [(expiries.unsettled[symbol], p) for symbol, p in expiries.last_prices.items()]
        prices = {i.month: p for i, p in known if p is not None and i.contract == market.code}
        price = prices[min(prices, key=lambda m: abs(months_between(m, month)))] if prices else None
    return None if price is None else as_decimal(price, market.contract.decimals)
