"""Exact amounts of money."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Context, Decimal, Inexact
from functools import reduce

# Wide enough for the largest price times the largest position; rounding would be a fault.
EXACT = Context(prec=100, traps=[Inexact])


def worth(price_lots: int, decimals: int, multiplier: Decimal) -> Decimal:
    """The money in a price, in the contract's unit, times a number of lots."""
    return EXACT.multiply(EXACT.scaleb(price_lots, -decimals), multiplier)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, Decimal(0))


def money_text(amount: Decimal) -> str:
    return f"{EXACT.plus(EXACT.normalize(amount)):f}"
