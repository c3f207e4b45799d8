"""Put an option series in its model's terms, and work out its risk in the margin scenarios."""

from __future__ import annotations

from typing import NamedTuple

from zaraba.messages.events import Instrument
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.option_models import Option, value
from zaraba.rulebook.scenarios import DELTA_PARTS, SCENARIO_PARTS, SCENARIOS
from zaraba.rulebook.settings.contract import Contract

YEAR_SECONDS = 365 * 24 * 3600
_YEARS_IF_UNDATED = 0.25
_MOVES = [(float(s.price), s.volatility) for s in SCENARIOS]


class Series(NamedTuple):
    option: Option
    mirror: float | None  # An option on a rate is modelled on this figure less the price.

    def underlying(self, forward: float) -> float:
        return forward if self.mirror is None else self.mirror - forward

    def value(self, forward: float, volatility: float) -> float:
        return value(self.option, self.underlying(forward), volatility)


def years_left(instrument: Instrument, time_ns: int) -> float:
    ends_ns = instrument.trading_ends_ns
    if ends_ns is None:
        return _YEARS_IF_UNDATED
    return (ends_ns - time_ns) / (YEAR_SECONDS * SECOND_NS)


def series_of(contract: Contract, symbol: str, years: float) -> Series:
    model, (_, _, option_class, strike_text) = contract.model, symbol.split("-")
    sign, strike = 1 if option_class == "C" else -1, float(strike_text)
    mirror = None if model.mirrored_at is None else float(model.mirrored_at)
    if mirror is not None:  # A call on the price is a put on the rate.
        sign, strike = -sign, mirror - strike
    is_american = model.exercise == "american"
    return Series(Option(sign, strike, years, float(model.interest_rate), is_american), mirror)


def risk_figures(
    series: Series, contract: Contract, future: Contract, forward: float, volatility: float
) -> tuple[list[int], int]:
    """Return the change of price in each scenario, and the delta, in whole parts."""
    unit, now = 10.0**-contract.decimals, series.value(forward, volatility)
    reach = float(future.margin.price_range / future.multiplier)
    shift = float(future.margin.volatility_range)
    changes = [
        series.value(forward + ranges * reach, volatility + way * shift) - now
        for ranges, way in _MOVES
    ]
    rise = series.value(forward + unit, volatility) - series.value(forward - unit, volatility)
    scenarios = [round(change / unit * SCENARIO_PARTS) for change in changes]
    return scenarios, round(rise / (2 * unit) * DELTA_PARTS)
