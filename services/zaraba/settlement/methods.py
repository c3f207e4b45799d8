"""How settlement prices follow from the day's trades (TFX Article 82)."""

from __future__ import annotations

from collections.abc import Sequence

from zaraba.messages.prices import SettlementPrice
from zaraba.messages.snapshots import PriceHistory
from zaraba.messages.values import Method
from zaraba.rulebook.months import months_between
from zaraba.rulebook.numbers import nearest_tick
from zaraba.rulebook.settings import Settlement
from zaraba.rulebook.times import MINUTE_NS


def settlement_prices(
    outrights: Sequence[PriceHistory], rules: Settlement, time_ns: int
) -> list[SettlementPrice]:
    """Price one contract's outrights. One with nothing at all to go by gets no price."""
    start_ns = time_ns - rules.window_minutes * MINUTE_NS
    averages = [(outright, _average(outright, start_ns)) for outright in outrights]
    moves = {
        outright.instrument.month: average - outright.settlement_price
        for outright, average in averages
        if average is not None and outright.settlement_price is not None
    }
    prices = []
    for outright, average in averages:
        followed = _following(outright, moves) if rules.idle_months == "follow_nearest" else None
        by_preference = {
            Method.AVERAGE: average,
            Method.NEAREST_MONTH: followed,
            Method.LAST_TRADE: outright.traded_price,
            Method.REFERENCE: outright.reference_price,
            Method.LEG_TRADE: outright.leg_price,
        }
        for method, price in by_preference.items():
            if price is not None:
                prices.append(SettlementPrice(outright.instrument.symbol, price, method))
                break
    return prices


def _average(outright: PriceHistory, start_ns: int) -> int | None:
    trades = [trade for trade in outright.window if trade.time_ns >= start_ns]
    lots = sum(trade.lots for trade in trades)
    value = sum(trade.lots * trade.price for trade in trades)
    return nearest_tick(value, lots, outright.instrument.tick) if lots else None


def _following(idle: PriceHistory, moves: dict[int, int]) -> int | None:
    """Move by as much as the nearest month that traded; of two as near, the earlier."""
    if idle.settlement_price is None or not moves:
        return None
    instrument = idle.instrument
    nearest = min(moves, key=lambda month: (abs(months_between(month, instrument.month)), month))
    price = idle.settlement_price + moves[nearest]
    return price if instrument.minimum_price is None else max(price, instrument.minimum_price)
