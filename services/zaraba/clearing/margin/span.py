"""Compute initial margin for a portfolio in one future and its options, in the manner of SPAN."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from zaraba.rulebook.scenarios import SCENARIOS
from zaraba.rulebook.settings.contract import Margin


class Risk(NamedTuple):
    """These figures give the risk of one long lot of an instrument, with its values in money."""

    month: int
    gains: Sequence[Fraction]  # There is one for each scenario, not yet weighted.
    delta: Fraction
    option_value: Fraction | None  # A future has none.


def future_risk(month: int, rules: Margin) -> Risk:
    return Risk(
        month, [s.price * Fraction(rules.price_range) for s in SCENARIOS], Fraction(1), None
    )


def initial_margin(portfolio: Sequence[tuple[Risk, int]], rules: Margin) -> int:
    """Return a portfolio's initial margin, rounded up to a whole unit of the currency.

    `portfolio` pairs each instrument's risk with the net lots held in it.
    """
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
    # Premium is paid at once, so a seller's margin must also cover buying the option back.
    return max(0, ceil(charge - sum(value * lots for value, lots in options)))
