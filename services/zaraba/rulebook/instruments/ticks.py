"""Check and round prices on an instrument's tick table, whose tick may grow with the price."""

from __future__ import annotations

from zaraba.messages.events import Instrument
from zaraba.rulebook.numbers import check_tick, nearest_tick


def tick_at(instrument: Instrument, price: int) -> int:
    tick = instrument.tick
    for band in instrument.tick_bands:
        if price > band.above:
            tick = band.tick
    return tick


def check_on_grid(instrument: Instrument, price: int) -> None:
    check_tick(price, instrument.decimals, tick_at(instrument, price))


def round_down(instrument: Instrument, price: int) -> int:
    return price - price % tick_at(instrument, price)


def round_up(instrument: Instrument, price: int) -> int:
    return price + -price % tick_at(instrument, price)


def nearest(instrument: Instrument, total: int, count: int = 1) -> int:
    """Round `total / count` to the nearest valid price, with halves going up."""
    return nearest_tick(total, count, tick_at(instrument, -(-total // count)))


def ticks_away(instrument: Instrument, price: int, count: int) -> int:
    for _ in range(abs(count)):
        price = round_up(instrument, price + 1) if count > 0 else round_down(instrument, price - 1)
    return price
