"""Derive settlement prices from the day's trades (TFX Article 82)."""

from __future__ import annotations

from collections.abc import Sequence

from zaraba.messages.commands import SettlementPrice
from zaraba.messages.snapshots import PriceHistory, WindowTrade
from zaraba.messages.values import Method
from zaraba.rulebook.calendar.months import months_between
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.instruments.ticks import nearest
from zaraba.rulebook.settings.contract import Settlement

# A price cites at most this many trades, so that a busy contract's prices fit one record.
_TRADES_NAMED = 1_000


def settlement_prices(
    outrights: Sequence[PriceHistory], rules: Settlement, time_ns: int
) -> list[SettlementPrice]:
    """Price one contract's outrights, leaving out any with no trade or earlier price to go by."""
    averages = [(o, average_of(o, in_window(o, rules, time_ns))) for o in outrights]
    moves = {
        outright.instrument.month: average.price - outright.settlement_price
        for outright, average in averages
        if average is not None and outright.settlement_price is not None
    }
    prices = []
    for outright, average in averages:
        followed = _following(outright, moves) if rules.idle_months == "follow_nearest" else None
        by_preference = {
            Method.NEAREST_MONTH: followed,
            Method.LAST_TRADE: outright.traded_price,
            Method.REFERENCE: outright.reference_price,
            Method.LEG_TRADE: outright.leg_trades[-1].price if outright.leg_trades else None,
        }
        symbol = outright.instrument.symbol
        others = (
            SettlementPrice(instrument=symbol, price=p, method=how, trades=[], scenarios=[])
            for how, p in by_preference.items()
            if p is not None
        )
        if found := average or next(others, None):
            prices.append(found)
    return prices


def in_window(outright: PriceHistory, rules: Settlement, time_ns: int) -> list[WindowTrade]:
    return [t for t in outright.window if t.time_ns >= time_ns - rules.window_minutes * MINUTE_NS]


def average_of(outright: PriceHistory, trades: list[WindowTrade]) -> SettlementPrice | None:
    if not trades:
        return None
    value, lots = sum(t.lots * t.price for t in trades), sum(t.lots for t in trades)
    price = nearest(outright.instrument, value, lots)
    numbers = [trade.trade_number for trade in trades[-_TRADES_NAMED:]]
    return SettlementPrice(
        instrument=outright.instrument.symbol,
        price=price,
        method=Method.AVERAGE,
        trades=numbers,
        scenarios=[],
    )


def _following(idle: PriceHistory, moves: dict[int, int]) -> int | None:
    """Price a month that has no trade in the window by the move of the nearest one that has.

    Of two months that are equally near, the earlier is used.
    """
    if idle.settlement_price is None or not moves:
        return None
    instrument = idle.instrument
    month = min(moves, key=lambda month: (abs(months_between(month, instrument.month)), month))
    price = idle.settlement_price + moves[month]
    return price if instrument.minimum_price is None else max(price, instrument.minimum_price)
