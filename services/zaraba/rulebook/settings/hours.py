"""Define and check a venue file's calendars and trading hours."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise, product
from typing import Annotated, Self

from pydantic import Field, model_validator

from zaraba.messages.values import Phase, Span
from zaraba.rulebook.settings.setting_types import (
    WEEKDAYS,
    Day,
    Minute,
    MonthDay,
    PeriodName,
    SettingError,
    Table,
    Weekday,
    Zone,
)

_DAY_MINUTES = 24 * 60


class Calendar(Table):
    country: str | None = None
    subdivision: str | None = None
    weekend: Annotated[tuple[Weekday, ...], Field(max_length=5)] = ("saturday", "sunday")
    every_year: Annotated[tuple[MonthDay, ...], Field(max_length=40)] = ()
    holidays: tuple[Day, ...] = ()


class Period(Table):
    name: PeriodName
    starts: Minute
    phase: Phase
    ends: tuple[Span, ...] = ()


class Variation(Table):
    """A variation moves the starts of some periods, on the days that meet all its conditions."""

    weekday: Weekday | None = None
    summer_time_in: Zone | None = None
    starts: dict[PeriodName, Minute]


class Hours(Table):
    calendar: str | None = None
    periods: Annotated[tuple[Period, ...], Field(min_length=2)]
    variations: Annotated[tuple[Variation, ...], Field(max_length=10)] = ()

    def starts(self, weekday: int, is_summer_in: Callable[[str], bool]) -> dict[str, int]:
        starts = {period.name: period.starts for period in self.periods}
        for found in self.variations:
            zone = found.summer_time_in
            if found.weekday in (None, WEEKDAYS[weekday]) and (not zone or is_summer_in(zone)):
                starts |= found.starts
        return starts

    def check_week(self, weekend: tuple[str, ...], *path: str) -> None:
        zones = sorted({v.summer_time_in for v in self.variations if v.summer_time_in})
        for summers in product(*(("", zone) for zone in zones)):
            week = [
                (f"{WEEKDAYS[day % 7]}'s {name}", day * _DAY_MINUTES + minute)
                for day in range(8)
                if WEEKDAYS[day % 7] not in weekend
                for name, minute in self.starts(day % 7, summers.__contains__).items()
            ]
            for (earlier, first), (later, second) in pairwise(week):
                if second < first:
                    cause = f"overlap: {later} would start before {earlier}"
                    raise SettingError(cause, *path, "variations")

    @model_validator(mode="after")
    def _check(self) -> Self:
        periods = self.periods
        for earlier, later in pairwise(periods):
            if later.starts <= earlier.starts:
                raise SettingError(f"{later.name} must start after {earlier.name}", "periods")
        if periods[-1].starts - periods[0].starts > _DAY_MINUTES:
            raise SettingError("the day overlaps the next one; keep it within 24 hours", "periods")
        if len({period.name for period in periods}) < len(periods):
            raise SettingError("two periods have one name", "periods")
        if periods[-1].phase is not Phase.CLOSED:
            raise SettingError('the last period must have phase = "closed"', "periods")
        if any(period.phase is Phase.EXPIRED for period in periods):
            raise SettingError("a month expires by its expiry table, not by a period", "periods")
        for span in (Span.DAY, Span.TRADING_DAY):
            if sum(span in period.ends for period in periods) != 1:
                raise SettingError(f'exactly one period must have "{span}" in ends', "periods")
        return self

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        periods = self.periods
        for earlier, later in pairwise([periods[-1], *periods]):
            if Span.AUCTION in later.ends and earlier.phase is not Phase.PRE_OPEN:
                cause = (
                    f"the auction at the start of {later.name} needs a pre_open period before it"
                )
                raise SettingError(cause, "periods")
        for variation in self.variations:
            for name in sorted(variation.starts.keys() - {period.name for period in periods}):
                raise SettingError(f"name {name}, which is no period", "variations")
        return self
