"""Define the types of value that a venue file holds, and the base class of its tables."""

from __future__ import annotations

import re
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Literal, TypeVar, cast, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from zaraba.rulebook.calendar.times import FIRST_YEAR, parse_minute
from zaraba.rulebook.numbers import MAX_LOTS

T = TypeVar("T")


class SettingError(ValueError):
    """A setting is wrong. `path` leads to its key from the table that raised the error."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path


def matching(pattern: str, wanted: str) -> BeforeValidator:
    def check(value: object) -> object:
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise ValueError(f"must be {wanted}")
        return value

    return BeforeValidator(check)


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("must be an IANA time zone, such as Asia/Tokyo") from None
    return name


Code = Annotated[str, matching("[A-Za-z][A-Za-z0-9_]{0,15}", "up to 16 letters and digits")]
Currency = Annotated[str, matching("[A-Z]{3}", "a three-letter currency code, such as JPY")]
YearMonth = Annotated[str, matching("[0-9]{2}(0[1-9]|1[0-2])", 'YYMM in quotes, such as "2703"')]
MonthDay = Annotated[str, matching("(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])", '"MM-DD"')]
Minute = Annotated[int, BeforeValidator(lambda value: parse_minute(str(value)))]
Zone = Annotated[str, AfterValidator(_zone)]
Number = Annotated[Decimal, Field(max_digits=18, decimal_places=9)]
Positive = Annotated[Number, Field(gt=0)]
Money = Annotated[Number, Field(ge=0)]
Lots = Annotated[int, Field(strict=True, ge=1, le=MAX_LOTS)]
Count = Annotated[int, Field(strict=True, ge=0, le=40)]
Day = Annotated[date, Field(ge=date(FIRST_YEAR, 1, 1))]
Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS: tuple[str, ...] = get_args(Weekday)
Percent = Annotated[Decimal, Field(gt=0, le=100, decimal_places=4)]
Seconds = Annotated[int, Field(strict=True, ge=1, le=86_400)]
Minutes = Annotated[int, Field(strict=True, ge=0, le=1440)]
PeriodName = Annotated[str, matching("[a-z][a-z0-9_-]{0,31}", "one lower-case word")]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _in_any_case(cls, given: object) -> object:
        return tidied(cls, given)


def tidied(model: type[BaseModel], given: T) -> T:
    """Put a table's keys and its enumerated values in lower case, however they were typed."""
    if not isinstance(given, dict):
        return given
    table, fields = {}, model.model_fields
    for key, value in given.items():
        name = key.lower() if key.lower() in fields and key.lower() not in given else key
        table[name] = _tidy(value, _choices(fields[name].annotation) if name in fields else set())
    return cast(T, table)


def _choices(annotation: object) -> set[str]:
    if isinstance(annotation, str):
        return {annotation}
    if isinstance(annotation, type) and issubclass(annotation, StrEnum):
        return set(annotation)
    return {word for part in get_args(annotation) for word in _choices(part)}


def _tidy(value: object, choices: set[str]) -> object:
    if isinstance(value, list):
        return [_tidy(item, choices) for item in value]
    if not isinstance(value, str):
        return value
    return value.strip().lower() if value.strip().lower() in choices else value.strip()
