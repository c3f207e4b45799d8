"""Value an option on a future by Black-76, or by Barone-Adesi and Whaley for early exercise.

The models use floats, so their results are rounded before they enter the log or the ledger.
"""

from __future__ import annotations

from collections.abc import Callable
from math import erfc, exp, expm1, log, sqrt
from typing import NamedTuple

_HALVINGS = 50
LOWEST_VOLATILITY = 0.0001
HIGHEST_VOLATILITY = 10.0


class Option(NamedTuple):
    sign: int  # It is 1 for a call and -1 for a put.
    strike: float
    years: float
    interest_rate: float
    american: bool


def value(option: Option, future: float, volatility: float) -> float:
    intrinsic = max(0.0, option.sign * (future - option.strike))
    if min(future, option.strike, option.years) <= 0:
        return intrinsic
    volatility = max(volatility, LOWEST_VOLATILITY)
    european = _black(option, future, volatility)
    # Without interest, early exercise gains nothing.
    if not option.american or option.interest_rate <= 0:
        return european
    return max(intrinsic, european + _early_exercise_premium(option, future, volatility))


def implied_volatility(option: Option, future: float, price: float) -> float | None:
    """Return the volatility at which the model gives `price`, or None if there is none."""
    low, high = LOWEST_VOLATILITY, HIGHEST_VOLATILITY
    if not value(option, future, low) < price < value(option, future, high):
        return None
    return _root(lambda volatility: value(option, future, volatility) - price, low, high)


def _black(option: Option, future: float, volatility: float) -> float:
    sign, deviation = option.sign, volatility * sqrt(option.years)
    d1 = _d1(option, future, volatility)
    forward = future * _normal(sign * d1) - option.strike * _normal(sign * (d1 - deviation))
    return exp(-option.interest_rate * option.years) * sign * forward


def _early_exercise_premium(option: Option, future: float, volatility: float) -> float:
    sign, interest = option.sign, option.interest_rate * option.years
    power = (
        1 + sign * sqrt(1 + 8 * option.interest_rate / (volatility**2 * -expm1(-interest)))
    ) / 2

    def premium_at(critical: float) -> float:
        return (
            sign
            * critical
            / power
            * (1 - exp(-interest) * _normal(sign * _d1(option, critical, volatility)))
        )

    def gain_from_exercise(distance: float) -> float:
        at = option.strike * exp(sign * distance)
        return sign * (at - option.strike) - _black(option, at, volatility) - premium_at(at)

    critical = option.strike * exp(sign * _root(gain_from_exercise, 0.0, 20.0))
    if sign * (future - critical) >= 0:
        return 0.0  # Exercising now is best, and `value` then gives the intrinsic value.
    return premium_at(critical) * exp(power * log(future / critical))


def _d1(option: Option, future: float, volatility: float) -> float:
    deviation = volatility * sqrt(option.years)
    return log(future / option.strike) / deviation + deviation / 2


def _normal(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2
