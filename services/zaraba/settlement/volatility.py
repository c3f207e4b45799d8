"""Settle a month's option series from one curve of implied volatility (TFX overview, 5.15.2)."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from math import ceil
from statistics import fmean
from typing import NamedTuple

from zaraba.messages.commands import SettlementPrice
from zaraba.messages.snapshots import PriceHistory
from zaraba.messages.values import Method
from zaraba.rulebook.instruments.definitions import strike_of
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.option_models import Option, implied_volatility
from zaraba.rulebook.option_risk import YEAR_SECONDS, Series, risk_figures, series_of, years_left
from zaraba.rulebook.scenarios import VOLATILITY_PARTS
from zaraba.rulebook.settings.contract import Contract


class Evidence(NamedTuple):
    """This is what today's trades and quotes say about the price of one option series."""

    series: PriceHistory
    found: SettlementPrice | None  # This is its price, if a method other than the model gave one.
    mid_quote: float | None  # It is in the option's price unit.
    moved: float = 0  # How far its future or share has moved since its last trade.


class OptionMonth:
    def __init__(
        self,
        contract: Contract,
        future: Contract,
        future_price: int,
        time_ns: int,
        states_terms: bool = False,
    ) -> None:
        """With `states_terms`, a price gives its forward and time left. Version 1 did not."""
        self._contract = contract
        self._margined_with = future
        self._stated_forward = future_price if states_terms else None
        self._future = future_price / 10**future.decimals
        self._unit = 10.0**-contract.decimals
        self._time_ns = time_ns
        self._modelled: dict[str, Series] = {}

    def settle(self, evidence: Sequence[Evidence]) -> list[SettlementPrice]:
        """Price each series by the model unless it has a price, and give each its risk."""
        curve = self._curve(evidence)
        prices = []
        for series, found, *_ in evidence:
            instrument = series.instrument
            volatility = self._volatility(series, curve)
            if found is None:
                units = self._model(series).value(self._future, volatility) / self._unit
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
        model, forward = self._model(series), self._stated_forward
        scenarios, delta = risk_figures(
            model, self._contract, self._margined_with, self._future, volatility
        )
        seconds = max(0, round(model.option.years * YEAR_SECONDS))
        return SettlementPrice(
            instrument=found.instrument,
            price=found.price,
            method=found.method,
            trades=found.trades,
            scenarios=scenarios,
            delta=delta,
            volatility=round(volatility * VOLATILITY_PARTS),
            note=found.note,
            forward=forward,
            seconds_left=0 if forward is None else seconds,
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

    def _terms(self, series: PriceHistory, move: float) -> tuple[Option, float]:
        model = self._model(series)
        return model.option, model.underlying(self._future + move)

    def _model(self, series: PriceHistory) -> Series:
        symbol = series.instrument.symbol
        if symbol not in self._modelled:
            years = years_left(series.instrument, self._time_ns)
            self._modelled[symbol] = series_of(self._contract, symbol, years)
        return self._modelled[symbol]
