"""The sixteen scenarios that initial margin is the worst of, in the manner of SPAN."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

# An option's scenario results are in this many parts of its price unit, and its delta of one lot.
SCENARIO_PARTS = 1_000
DELTA_PARTS = 10_000
VOLATILITY_PARTS = 1_000_000


class Scenario(NamedTuple):
    price: Fraction  # In price ranges.
    volatility: int  # In volatility ranges.
    weight: Fraction


SCENARIOS = (
    *(
        Scenario(Fraction(thirds, 3), way, Fraction(1))
        for thirds in (0, 1, -1, 2, -2, 3, -3)
        for way in (1, -1)
    ),
    *(Scenario(Fraction(ranges), 0, Fraction(35, 100)) for ranges in (2, -2)),
)
