"""Convert dates and times, however people write them, to ISO 8601."""

from __future__ import annotations

import re
from collections.abc import Iterable

from zaraba.files.forms import AmbiguousError

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_PART = r"([0-9]{1,4}|[a-z]{3,9})"
_WRITTEN = re.compile(
    rf"(?:([0-9]{{4}})([0-9]{{2}})([0-9]{{2}})|"
    rf"{_PART}([-/. 年]) ?{_PART}[-/., 月] ?([0-9]{{1,4}})日?)"
    r"(?:[T ,-]* *([0-9]{1,2})[:時]([0-9]{1,2})分?(?::?([0-9]{1,2})([.,][0-9]+)?秒?)?"
    r" *([ap]m)? *(z|utc|gmt|jst|[+-][0-9:]+)?)?(?<![-/])",
    re.IGNORECASE,
)
_ZONES = {"UTC": "Z", "GMT": "Z", "JST": "+09:00"}


def iso_text(text: str, order: str | None) -> str:
    """Rewrite a date or time as ISO 8601, or raise AmbiguousError if it has two readings.

    Text that is no date at all comes back unchanged, for the caller to refuse.
    """
    found = _WRITTEN.fullmatch(text)
    days = _days(found) if found else {}
    if not found or not days:
        return text
    if order not in days and len(set(days.values())) > 1:
        raise AmbiguousError(f"could be {' or '.join(dict.fromkeys(days.values()))}.")
    if order and order not in days and "" not in days:
        raise AmbiguousError(f"is not in the order {order}, as the file's other dates are.")
    day = days.get(order or "") or next(iter(days.values()))
    hour, minute, second, fraction, half, zone = found.groups("")[7:]
    if not hour:
        return day
    if half and not 1 <= int(hour) <= 12:
        return text
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    zone = _ZONES.get(zone.upper(), zone)
    return f"{day}T{hours:02}:{minute:0>2}:{second:0>2}{fraction}{zone}"


def date_order(dates: Iterable[str]) -> str | None:
    """Infer the order of day, month and year from the first clear date, such as 21/12/2026."""
    for text in dates:
        found = _WRITTEN.fullmatch(text)
        if found and len(days := _days(found)) == 1 and "" not in days:
            return next(iter(days))
    return None


def _days(found: re.Match[str]) -> dict[str, str]:
    """Return each reading of a date, keyed by its order, or by "" if the form allows only one."""
    if found[1]:
        return {"": f"{found[1]}-{found[2]}-{found[3]}"}
    first, separator, second, third = found.groups()[3:7]
    orders = {
        "dmy": (third, second, first),
        "mdy": (third, first, second),
        "ymd": (first, second, third),
    }
    days = {order: day for order, parts in orders.items() if (day := _day(*parts))}
    has_name = not (first + second).isdigit()
    is_fixed = has_name or len(first) == 4 or (separator == "." and len(third) == 4)
    return {"": next(iter(days.values()))} if is_fixed and days else days


def _day(year: str, month: str, day: str) -> str | None:
    if month[:3].lower() in _MONTHS:
        month = str(_MONTHS.index(month[:3].lower()) + 1)
    if not ((year + month + day).isdigit() and len(year) in (2, 4)):
        return None
    if not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
        return None
    century = "" if len(year) == 4 else "19" if year >= "80" else "20"
    return f"{century}{year}-{int(month):02}-{int(day):02}"
