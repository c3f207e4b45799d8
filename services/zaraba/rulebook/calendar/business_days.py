"""Tell business days from holidays, and join a venue file to the holidays that apply to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from zaraba.messages.commands import Holidays
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.hours import Calendar
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.setting_types import WEEKDAYS

ONE_DAY = timedelta(days=1)
_EVERY_DAY = Calendar(weekend=())


@dataclass(frozen=True)
class BusinessDays:
    weekend: frozenset[int]
    every_year: frozenset[tuple[int, ...]]
    holidays: frozenset[date]

    def __contains__(self, day: date) -> bool:
        return not (
            day.weekday() in self.weekend
            or day in self.holidays
            or (day.month, day.day) in self.every_year
        )

    def shift(self, day: date, count: int) -> date:
        """Return the business day `count` after `day`, or before it if `count` is negative."""
        step = ONE_DAY if count > 0 else -ONE_DAY
        for _ in range(abs(count)):
            day += step
            while day not in self:
                day += step
        return day

    def on_or_after(self, day: date) -> date:
        return self.shift(day - ONE_DAY, 1)


class Rulebook:
    """The rules in force are a venue file, its public holidays and any that the operator added."""

    def __init__(self, text: str, holidays: list[Holidays], added: Sequence[date] = ()) -> None:
        self.text = text
        self.holidays = holidays
        self.added_holidays = list(added)
        self.venue = parse_venue(text)
        self._calendars: dict[str | None, BusinessDays] = {}

    def business_days(self, contract: Contract) -> BusinessDays:
        return self.calendar(self.venue.hours_of(contract).calendar)

    def calendar(self, name: str | None) -> BusinessDays:
        if name not in self._calendars:
            rules = _EVERY_DAY if name is None else self.venue.calendars[name]
            dates = [
                day for found in self.holidays if found.calendar == name for day in found.dates
            ]
            # An ad hoc holiday closes the exchange, not the banks of another city.
            if name is None or any(hours.calendar == name for hours in self.venue.hours.values()):
                dates += self.added_holidays
            self._calendars[name] = BusinessDays(
                frozenset(WEEKDAYS.index(weekday) for weekday in rules.weekend),
                frozenset(tuple(map(int, text.split("-"))) for text in rules.every_year),
                frozenset([*dates, *rules.holidays]),
            )
        return self._calendars[name]
