"""List the sixteen risk scenarios whose worst loss sets initial margin, in the manner of SPAN."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

# An option's risk figures travel as integers. A scenario's result is counted in these fractions of
# a price unit, a delta in these of a lot, and a volatility in these of one.
SCENARIO_PARTS = 1_000
DELTA_PARTS = 10_000
VOLATILITY_PARTS = 1_000_000


class Scenario(NamedTuple):
    price: Fraction  # The price moves by this multiple of the margin's price range.
    volatility: int  # Volatility moves by this multiple of its range.
    weight: Fraction


SCENARIOS = (
    *(
        Scenario(Fraction(thirds, 3), way, Fraction(1))
        for thirds in (0, 1, -1, 2, -2, 3, -3)
        for way in (1, -1)
    ),
    *(Scenario(Fraction(ranges), 0, Fraction(35, 100)) for ranges in (2, -2)),
)
