"""Convert the market's time, in nanoseconds since 1970 UTC, to and from local time and text."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Final

from zaraba.rulebook.numbers import plain_units

SECOND_NS: Final = 1_000_000_000
MINUTE_NS: Final = 60 * SECOND_NS
MINUTES_IN_TWO_DAYS: Final = 2 * 24 * 60
# The market can run in the years whose public holidays are known, less those that the longest
# listing cycle reaches into.
FIRST_YEAR: Final = 1980
LAST_YEAR: Final = 2089
EARLIEST_NS: Final = int(datetime(FIRST_YEAR, 1, 1, tzinfo=UTC).timestamp()) * SECOND_NS
LATEST_NS: Final = int(datetime(LAST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()) * SECOND_NS
NEVER_NS: Final = 4_600_000_000_000_000_000

_ISO_TIME: Final = re.compile(
    r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)? ?(Z|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_SERIAL_NUMBER: Final = re.compile(r"[2-6][0-9]{4}([.,][0-9]+)?")
_TIME_OF_DAY: Final = re.compile(r"([0-3]?\d|4[0-7]):([0-5]\d)", re.ASCII)


def parse_time(text: str, zone: tzinfo) -> int:
    """Read an ISO 8601 time, which is local to `zone` unless it has an offset.

    Raises ValueError with the cause.
    """
    found = _ISO_TIME.fullmatch(text)
    if found is None:
        if _SERIAL_NUMBER.fullmatch(text):
            raise ValueError("looks like a spreadsheet's serial number. Format it as a date")
        raise ValueError("is not a date with a time of day, such as 2026-12-21T09:00:00.123")
    minute_ns = _minute_ns((found[1] + (found[4] or "")).upper(), zone)
    return minute_ns + int((found[2] or "0") + (found[3] or "").ljust(9, "0"))


class TimeReader:
    """Read a run of times quickly, since most differ from the last only in their seconds."""

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        # These are the last time's text before and after its seconds.
        self._before = self._after = "?"
        self._minute_ns = 0

    def read(self, text: str) -> int:
        if text.startswith(self._before) and text.endswith(self._after):
            seconds = text[len(self._before) : len(text) - len(self._after)]
            if len(seconds) == 2 or seconds.find(".") == 2 < len(seconds) - 1:
                past_ns = plain_units(seconds, 9)
                if 0 <= past_ns < MINUTE_NS and seconds.find(".") != 1:
                    return self._minute_ns + past_ns
        time_ns, found = parse_time(text, self._zone), _ISO_TIME.fullmatch(text)
        if found is not None and found[2]:
            self._before, self._after = found[1] + ":", text[max(found.end(2), found.end(3)) :]
            self._minute_ns = time_ns - int(found[2] + (found[3] or "").ljust(9, "0"))
        return time_ns


@lru_cache(maxsize=16)
def _minute_ns(text: str, zone: tzinfo) -> int:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError as error:
        raise ValueError(f"is not a real time: {error}") from None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(f"is skipped or repeated by a clock change in {zone}; add an offset")
    time_ns = int(moment.timestamp()) * SECOND_NS
    if not EARLIEST_NS <= time_ns < LATEST_NS:
        raise ValueError(f"is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return time_ns


def format_time(time_ns: int, zone: tzinfo) -> str:
    stamp = _second_text(time_ns // SECOND_NS, zone)
    return f"{stamp[:19]}.{str(time_ns % SECOND_NS).rjust(9, '0')}{stamp[19:]}"


@lru_cache(maxsize=16)
def _second_text(second: int, zone: tzinfo) -> str:
    return datetime.fromtimestamp(second, zone).isoformat()


def parse_minute(text: str) -> int:
    """Read HH:MM as minutes after midnight, where 24:00 to 47:59 falls on the next day."""
    found = _TIME_OF_DAY.fullmatch(text)
    if found is None:
        raise ValueError('must be a time such as "08:45"; after midnight, count on from "24:00"')
    return int(found[1]) * 60 + int(found[2])


def local_ns(day: date, minute: int, zone: tzinfo) -> int:
    moment = datetime.combine(day, time(), zone) + timedelta(minutes=minute)
    return int(moment.timestamp()) * SECOND_NS


def local_date(time_ns: int, zone: tzinfo) -> date:
    return datetime.fromtimestamp(time_ns // SECOND_NS, zone).date()
