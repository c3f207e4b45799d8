"""Define the venue file's rules for margin and calls that hold across contracts."""

from __future__ import annotations

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from zaraba.rulebook.settings.setting_types import Minute, Minutes, Percent, Positive, Table


class MarginCredit(Table):
    """A long position in one contract against a short one in the other needs less margin."""

    contracts: tuple[str, str]
    ratio: tuple[Positive, Positive] = (Decimal(1), Decimal(1))  # Lots of each in one spread.
    percent: Percent


class Clearing(Table):
    margin_method: Literal["span", "value_at_risk"] = "span"
    confidence: Percent = Decimal(99)
    credits: Annotated[tuple[MarginCredit, ...], Field(max_length=200)] = ()
    call_due: Minute = 11 * 60
    call_minutes: Minutes = 180
    overdue_call: Literal["report", "restrict_clearing_member"] = "report"
    short_withdrawal: Literal["call", "refuse"] = "call"
