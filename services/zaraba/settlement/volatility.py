"""Settle a month's option series from one curve of implied volatility (TFX overview, 5.15.2)."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from math import ceil
from statistics import fmean
from typing import NamedTuple

from zaraba.messages.commands import SettlementPrice
from zaraba.messages.events import Instrument
from zaraba.messages.snapshots import PriceHistory
from zaraba.messages.values import Method
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.instruments.definitions import option_class, strike_of
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.scenarios import DELTA_PARTS, SCENARIO_PARTS, SCENARIOS, VOLATILITY_PARTS
from zaraba.rulebook.settings.contract import Contract
from zaraba.settlement.option_models import Option, implied_volatility, value

_YEAR_NS = 365 * 24 * 3600 * SECOND_NS
_YEARS_IF_UNDATED = 0.25


class Evidence(NamedTuple):
    """This is what today's trades and quotes say about the price of one option series."""

    series: PriceHistory
    found: SettlementPrice | None  # This is its price, if a method other than the model gave one.
    mid_quote: float | None  # It is in the option's price unit.
    moved: float = 0  # How far its future or share has moved since its last trade.


class OptionMonth:
    def __init__(
        self, contract: Contract, future: Contract, future_price: int, time_ns: int
    ) -> None:
        self._contract = contract
        self._margin = future.margin
        self._range = float(future.margin.price_range / future.multiplier)
        self._future = future_price / 10**future.decimals
        self._unit = 10.0**-contract.decimals
        self._time_ns = time_ns
        mirrored_at = contract.model.mirrored_at
        self._mirror = None if mirrored_at is None else float(mirrored_at)
        self._options: dict[str, Option] = {}
        self._moves = [(float(s.price) * self._range, s.volatility) for s in SCENARIOS]

    def settle(self, evidence: Sequence[Evidence]) -> list[SettlementPrice]:
        """Price each series by the model unless it has a price, and give each its risk."""
        curve = self._curve(evidence)
        prices = []
        for series, found, *_ in evidence:
            instrument = series.instrument
            volatility = self._volatility(series, curve)
            if found is None:
                units = self._value(series, 0, volatility) / self._unit
                tick = tick_at(instrument, ceil(units))
                found = SettlementPrice(
                    instrument=instrument.symbol,
                    price=int(units / tick + 0.5) * tick,
                    method=Method.MODEL,
                    trades=[],
                    scenarios=[],
                )
            prices.append(self.with_risk(series, found, volatility))
        return prices

    def replacing(
        self, series: PriceHistory, found: SettlementPrice, override: SettlementPrice
    ) -> SettlementPrice:
        """Give an override the risk that its own price implies, if it implies a volatility."""
        implied = implied_volatility(*self._terms(series, 0), override.price * self._unit)
        return self.with_risk(
            series, override, implied or (found.volatility or 0) / VOLATILITY_PARTS
        )

    def with_risk(
        self, series: PriceHistory, found: SettlementPrice, volatility: float
    ) -> SettlementPrice:
        now = self._value(series, 0, volatility)
        shift = float(self._margin.volatility_range)
        changes = [
            self._value(series, move, volatility + way * shift) - now for move, way in self._moves
        ]
        step = self._unit
        delta = (self._value(series, step, volatility) - self._value(series, -step, volatility)) / (
            2 * step
        )
        scenarios = [round(change / self._unit * SCENARIO_PARTS) for change in changes]
        return SettlementPrice(
            instrument=found.instrument,
            price=found.price,
            method=found.method,
            trades=found.trades,
            scenarios=scenarios,
            delta=round(delta * DELTA_PARTS),
            volatility=round(volatility * VOLATILITY_PARTS),
            note=found.note,
        )

    def _curve(self, evidence: Sequence[Evidence]) -> list[tuple[float, float]]:
        """Return the implied volatility at each strike that has evidence, in order of strike.

        The best evidence is an override or the window's average, then a two-sided quote, then the
        last trade.
        """
        points: dict[float, list[float]] = {}
        for series, found, mid_quote, moved in evidence:
            is_firm = found and found.method in (Method.AVERAGE, Method.OVERRIDE)
            averaged = found.price if found and is_firm else None
            price = next(
                (p for p in (averaged, mid_quote, series.traded_price) if p is not None), None
            )
            is_old = averaged is None and mid_quote is None
            option, future = self._terms(series, -moved if is_old else 0)
            implied = (
                None if price is None else implied_volatility(option, future, price * self._unit)
            )
            if implied is not None:
                points.setdefault(float(strike_of(series.instrument)), []).append(implied)
        if not points:  # There is no evidence today, so the last curve stands.
            for series, *_ in evidence:
                if series.volatility is not None:
                    points.setdefault(float(strike_of(series.instrument)), []).append(
                        series.volatility / VOLATILITY_PARTS
                    )
        return sorted((strike, fmean(found)) for strike, found in points.items())

    def _volatility(self, series: PriceHistory, curve: list[tuple[float, float]]) -> float:
        """Interpolate linearly between the curve's strikes, and extrapolate flat beyond them."""
        strike = float(strike_of(series.instrument))
        above = bisect_left(curve, (strike, 0.0))
        if above in (0, len(curve)):
            return (
                curve[min(above, len(curve) - 1)][1]
                if curve
                else float(self._contract.model.volatility)
            )
        (low, at_low), (high, at_high) = curve[above - 1], curve[above]
        return at_low + (at_high - at_low) * (strike - low) / (high - low)

    def _value(self, series: PriceHistory, move: float, volatility: float) -> float:
        return value(*self._terms(series, move), volatility)

    def _terms(self, series: PriceHistory, move: float) -> tuple[Option, float]:
        # Each series is valued some twenty times.
        option = self._options.get(series.instrument.symbol)
        if option is None:
            option = self._options[series.instrument.symbol] = self._option(series.instrument)
        future = self._future + move
        return option, future if self._mirror is None else self._mirror - future

    def _option(self, instrument: Instrument) -> Option:
        model = self._contract.model
        sign, strike = 1 if option_class(instrument) == "C" else -1, float(strike_of(instrument))
        if self._mirror is not None:  # A call on the price is a put on the rate.
            sign, strike = -sign, self._mirror - strike
        ends_ns = instrument.trading_ends_ns
        years = _YEARS_IF_UNDATED if ends_ns is None else (ends_ns - self._time_ns) / _YEAR_NS
        return Option(sign, strike, years, float(model.interest_rate), model.exercise == "american")
