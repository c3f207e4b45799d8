"""Compute initial margin for a portfolio in one margin group, in the manner of SPAN."""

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
    delta: Fraction  # It is in lots of the contract whose spread charge applies.
    option_value: Fraction | None  # A future has none.
    short_minimum: Fraction | None = None  # With none of its own, it takes the portfolio's.


class Charges(NamedTuple):
    """These are the parts of a margin, in money."""

    loss: Fraction
    spreads: Fraction
    short_minimum: Fraction
    option_value: Fraction

    def margin(self) -> int:
        """Return their margin, rounded up to a whole unit of the currency."""
        # Premium is paid at once, so a seller's margin must also cover buying the option back.
        return max(0, ceil(max(self.loss + self.spreads, self.short_minimum) - self.option_value))


def future_risk(month: int, rules: Margin) -> Risk:
    return Risk(
        month, [s.price * Fraction(rules.price_range) for s in SCENARIOS], Fraction(1), None
    )


def initial_margin(portfolio: Sequence[tuple[Risk, int]], rules: Margin) -> int:
    """`portfolio` pairs each instrument's risk with the net lots held in it."""
    return charges_of(portfolio, rules).margin()


def charges_of(portfolio: Sequence[tuple[Risk, int]], rules: Margin) -> Charges:
    losses = (
        -s.weight * sum(lots * risk.gains[n] for risk, lots in portfolio)
        for n, s in enumerate(SCENARIOS)
    )
    deltas: dict[int, Fraction] = defaultdict(Fraction)
    least = value = Fraction(0)
    for risk, lots in portfolio:
        deltas[risk.month] += lots * risk.delta
        if risk.option_value is not None:
            each = rules.short_option_minimum if risk.short_minimum is None else risk.short_minimum
            least += max(0, -lots) * Fraction(each)
            value += lots * risk.option_value
    spreads = min(
        sum(d for d in deltas.values() if d > 0), -sum(d for d in deltas.values() if d < 0)
    )
    worst = max([Fraction(0), *losses])
    return Charges(worst, spreads * Fraction(rules.spread_charge), least, value)
