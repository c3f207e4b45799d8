"""Settle an expired month at its final price, exercise its options, and close the positions."""

from __future__ import annotations

from datetime import date
from decimal import Decimal

from zaraba.matching.post_trade.exercise import exercise_lots
from zaraba.matching.post_trade.finality import finalise_trades
from zaraba.matching.post_trade.positions import publish_moves, trading_day_of
from zaraba.matching.risk.daily_limits import as_decimal
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.sessions.phases import update_phases
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    SetFinalPrice,
    SettlementPrice,
)
from zaraba.messages.events import Instrument, PricesSettled
from zaraba.messages.snapshots import Obligation
from zaraba.messages.values import InstrumentKind, Method, MoveKind, Phase, PriceKind, Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import (
    contract_code,
    month_code,
    option_class,
    price_text,
    strike_of,
)
from zaraba.rulebook.numbers import check_magnitude


def set_final_price(shard: Shard, command: SetFinalPrice) -> str:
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
        return _settle_option_month(shard, symbol, price)
    future = shard.expiries.unsettled.get(symbol) or _expire_now(shard, symbol, price)
    _check_final(future, price)
    day = future.last_trading_day or trading_day_of(shard, symbol)
    options = [
        option
        for option in shard.expiries.unsettled.values()
        if option.underlying == symbol
        and (option.month == future.month or not _is_cash_option(shard, option.contract))
    ]
    _finalise_trades_in(shard, [future, *options])
    _settle_options(shard, options, as_decimal(price, future.decimals), future, day)
    if shard.markets[future.contract].contract.delivery:
        shard.expiries.obligations[symbol] = Obligation(
            instrument=future, price=price, holdings=shard.positions.holdings(symbol), tenders=[]
        )
    _close(shard, future, price, price, day)
    return f"{symbol} is settled at {price_text(future, price)}."


def note_daily_price(shard: Shard, found: SettlementPrice, day: date) -> None:
    """Use a future's daily settlement price for whatever has been waiting for it.

    It settles options that expired ahead of the future. For an expired month that is delivered, it
    is the delivery price.
    """
    book = shard.books.by_symbol.get(found.instrument)
    expired = shard.expiries.unsettled.get(found.instrument)
    if expired is not None:
        if shard.markets[expired.contract].contract.delivery:
            shard.expiries.obligations[expired.symbol] = Obligation(
                instrument=expired, price=found.price, holdings=[], tenders=[]
            )
    elif book is not None and book.phase is not Phase.EXPIRED:
        options = [
            option
            for option in shard.expiries.unsettled.values()
            if option.underlying == book.symbol and not _is_cash_option(shard, option.contract)
        ]
        if options:
            _finalise_trades_in(shard, options)
            future = book.instrument
            _settle_options(shard, options, as_decimal(found.price, future.decimals), future, day)


def _settle_option_month(shard: Shard, name: str, price: int) -> str:
    unsettled = shard.expiries.unsettled.values()
    options = [o for o in unsettled if f"{o.contract}-{month_code(o.month)}" == name]
    if not options:
        cause = f"No series of {quoted(name)} awaits a final price. Name an expired month."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    first = options[0]
    check_magnitude(price, first.decimals, first.tick)
    _finalise_trades_in(shard, options)
    day = first.last_trading_day or trading_day_of(shard, name)
    _settle_options(shard, options, as_decimal(price, first.decimals), None, day)
    return f"The {len(options)} series of {name} are settled against {price_text(first, price)}."


def _settle_options(
    shard: Shard, options: list[Instrument], price: Decimal, future: Instrument | None, day: date
) -> None:
    """Close expired options. Those in the money are paid in cash, or exercised into the future."""
    for option in options:
        gain = (price - strike_of(option)) * (1 if option_class(option) == "C" else -1)
        value = max(0, int(gain.scaleb(option.decimals)))
        in_cash = _is_cash_option(shard, option.contract)
        longs = [(held, held.long) for held in shard.positions.holdings(option.symbol) if held.long]
        if gain > 0 and longs and future is not None and not in_cash:
            exercise_lots(shard, option, future, longs, day)
        _close(shard, option, value, value if in_cash else 0, day)


def _close(shard: Shard, instrument: Instrument, final: int, paid: int, day: date) -> None:
    symbol = instrument.symbol
    lines = [
        shard.positions.change(h.member, h.account, symbol, -h.long, -h.short, paid)
        for h in shard.positions.holdings(symbol)
    ]
    publish_moves(shard, MoveKind.EXPIRY, day, lines)
    del shard.expiries.unsettled[symbol]
    shard.settlements.replaceable -= {f"{kind} {symbol}" for kind in PriceKind}
    prices = [
        SettlementPrice(
            instrument=symbol, price=final, method=Method.FINAL, trades=[], scenarios=[]
        )
    ]
    shard.events.append(
        PricesSettled(
            time_ns=shard.time_ns,
            contract=instrument.contract,
            kind=PriceKind.FINAL,
            day=day,
            prices=prices,
            complete=False,
        )
    )


def _finalise_trades_in(shard: Shard, instruments: list[Instrument]) -> None:
    symbols, deals = {one.symbol for one in instruments}, shard.open_trades.by_number.values()
    finalise_trades(
        shard, {d.trade_number for d in deals if any(f.instrument in symbols for f in d.fills)}
    )


def _is_cash_option(shard: Shard, code: str) -> bool:
    contract = shard.markets[code].contract
    return contract.kind == "option" and (contract.settlement.in_cash or not contract.underlying)


def _expire_now(shard: Shard, symbol: str, price: int) -> Instrument:
    """Expire a month that has no expiry date, because it is being given its final price."""
    book = find_book(shard, symbol)
    if shard.market_of(book).contract.rolling:
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} rolls over, and has no final price.")
    _check_final(book.instrument, price)
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.NOT_PERMITTED, f"{book.symbol} has its final price already.")
    if book.instrument.trading_ends_ns is not None:
        cause = f"{book.symbol} still trades. Give its final price once it has expired."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    book.status.is_ended = True
    for market in shard.markets.values():
        for other in shard.books_of(market):
            other.status.is_ended |= other.instrument.underlying == book.symbol
        update_phases(shard, market)
    return book.instrument


def _check_final(future: Instrument, price: int) -> None:
    if future.kind is not InstrumentKind.FUTURE:
        raise Refusal(
            Reason.UNSUPPORTED, f"{future.symbol} has no final price of its own. Name its month."
        )
    check_magnitude(price, future.decimals, future.tick)
