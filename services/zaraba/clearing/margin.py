"""Initial margin for one account's portfolio in a future and its options, in the manner of SPAN."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from zaraba.rulebook.scenarios import SCENARIOS
from zaraba.rulebook.settings.contract import Margin


class Risk(NamedTuple):
    """Of one long lot, in money."""

    month: int
    gains: Sequence[Fraction]  # In each scenario, before its weight.
    delta: Fraction
    option_value: Fraction | None  # None for a future.


def future_risk(month: int, rules: Margin) -> Risk:
    return Risk(
        month, [s.price * Fraction(rules.price_range) for s in SCENARIOS], Fraction(1), None
    )


def initial_margin(portfolio: Sequence[tuple[Risk, int]], rules: Margin) -> int:
    """In whole units of the currency, rounded up. `portfolio` has each instrument's net lots."""
    losses = (
        -s.weight * sum(lots * risk.gains[n] for risk, lots in portfolio)
        for n, s in enumerate(SCENARIOS)
    )
    deltas: dict[int, Fraction] = defaultdict(Fraction)
    for risk, lots in portfolio:
        deltas[risk.month] += lots * risk.delta
    spreads = min(
        sum(d for d in deltas.values() if d > 0), -sum(d for d in deltas.values() if d < 0)
    )
    options = [
        (risk.option_value, lots) for risk, lots in portfolio if risk.option_value is not None
    ]
    short_options = sum(-lots for _, lots in options if lots < 0)
    charge = max(
        max([Fraction(0), *losses]) + spreads * Fraction(rules.spread_charge),
        short_options * Fraction(rules.short_option_minimum),
    )
    # Premium is paid at once, so a seller must hold it against buying the option back.
    return max(0, ceil(charge - sum(value * lots for value, lots in options)))
