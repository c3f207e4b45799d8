"""Do arithmetic on money exactly, and read and write it as decimal text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Context, Decimal, Inexact
from functools import reduce

from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted

# The precision holds the largest price times the largest position, so any rounding is a bug and
# raises.
EXACT = Context(prec=100, traps=[Inexact])


def check_amount(text: str) -> None:
    if not re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]{1,4})?", text):
        cure = "Write digits, with at most four decimals."
        raise Refusal(Reason.INVALID, f"The amount {quoted(text)} is not a number. {cure}")


def worth(price_lots: int, decimals: int, multiplier: Decimal) -> Decimal:
    """Convert a price in the contract's integer unit, times a number of lots, to money."""
    return EXACT.multiply(EXACT.scaleb(price_lots, -decimals), multiplier)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, Decimal(0))


def money_text(amount: Decimal) -> str:
    return f"{EXACT.plus(EXACT.normalize(amount)):f}"
