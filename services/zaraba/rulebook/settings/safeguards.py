"""Define the settings of daily limits and both circuit breakers (OSE Outline 1(5) to 1(7))."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from zaraba.rulebook.settings.setting_types import (
    Minutes,
    Money,
    Percent,
    Positive,
    Seconds,
    SettingError,
    Table,
)


class DailyLimits(Table):
    percent: Annotated[tuple[Percent, ...], Field(max_length=10)] = ()
    widths: Annotated[tuple[Positive, ...], Field(max_length=10)] = ()
    then_by: Positive | None = None
    quarterly_base: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_one(self, "percent", "widths")
        if self.then_by and self.percent:
            raise SettingError("goes with widths only", "then_by")
        if any(a >= b for a, b in pairwise(self.percent or self.widths)):
            raise SettingError("must rise", "percent" if self.percent else "widths")
        return self


class CircuitBreaker(Table):
    watch_seconds: Seconds = 60
    halt_minutes: Annotated[Minutes, Field(ge=1)] = 10
    exempt_minutes: Minutes = 20
    retreat_percent: Percent | None = None
    retreat: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_one(self, "retreat_percent", "retreat")
        return self


class WidthFrom(Table):
    base: Money
    width: Positive


class DynamicBreaker(Table):
    reference: Literal["last_price", "mid_price"] = "last_price"
    seconds: Seconds = 30
    percent: Percent | None = None
    width: Positive | None = None
    ticks: Annotated[int, Field(strict=True, ge=1, le=1000)] | None = None
    by_base: tuple[WidthFrom, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_one(self, "percent", "width", "ticks", "by_base")
        if any(a.base >= b.base for a, b in pairwise(self.by_base)):
            raise SettingError("must rise", "by_base")
        return self


def _check_one(table: Table, *keys: str) -> None:
    if sum(bool(getattr(table, key)) for key in keys) != 1:
        raise SettingError(f"needs exactly one of {', '.join(keys)}")
