"""Value an option by Black-76, as the centre of its price limits.

The value decides whether an order is accepted, so it is computed in decimals, whose every operation
has one specified result. A float's exp and log differ between processors and libraries.
"""

from __future__ import annotations

from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from functools import lru_cache

from zaraba.rulebook.settings.contract import Model

_CONTEXT = Context(prec=20, rounding=ROUND_HALF_EVEN)
_ROOT_OF_TWO_PI = Decimal("2.5066282746310005024")
_TAIL = 7  # Beyond this many standard deviations, the probability left is under 10^-11.
_DAYS_IN_YEAR = 365


@lru_cache(maxsize=10_000)
def fair_value(
    model: Model, sign: int, strike: Decimal, future: Decimal, days: int, volatility: Decimal
) -> Decimal:
    """Return the Black-76 value of a call (`sign` 1) or a put (`sign` -1).

    The only allowance for American exercise is that the value never falls below the intrinsic
    value.
    """
    with localcontext(_CONTEXT):
        if model.mirrored_at is not None:  # A call on the price is a put on the rate.
            sign, strike, future = -sign, model.mirrored_at - strike, model.mirrored_at - future
        payoff = max(Decimal(0), sign * (future - strike))
        if min(strike, future, volatility) <= 0 or days <= 0:
            return payoff
        years = Decimal(days) / _DAYS_IN_YEAR
        deviation = volatility * years.sqrt()
        d1 = (future / strike).ln() / deviation + deviation / 2
        forward = future * _normal(sign * d1) - strike * _normal(sign * (d1 - deviation))
        value = (-model.interest_rate * years).exp() * sign * forward
        return max(value, payoff if model.exercise == "american" else Decimal(0))


def _normal(x: Decimal) -> Decimal:
    if abs(x) > _TAIL:
        return Decimal(x > 0)
    total, before, term, divisor = x, Decimal(0), x, 1
    while total != before:
        divisor += 2
        term = term * x * x / divisor
        before, total = total, total + term
    return Decimal("0.5") + total * (-x * x / 2).exp() / _ROOT_OF_TWO_PI
