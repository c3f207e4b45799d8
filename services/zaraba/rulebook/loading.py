"""Find a venue file and gather its public holidays: the rulebook's only contact with the world."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path

from zaraba.messages.commands import Holidays
from zaraba.rulebook.calendars import Rulebook
from zaraba.rulebook.errors import InputError, quoted
from zaraba.rulebook.hours import Calendar
from zaraba.rulebook.parsing import MAX_VENUE_BYTES, fault_at, parse_venue
from zaraba.rulebook.text import encoding_of
from zaraba.rulebook.times import FIRST_YEAR, LAST_YEAR

_SHIPPED = files("zaraba.rulebook") / "venues"
_YEARS = range(FIRST_YEAR - 10, LAST_YEAR + 11)


def shipped_venues() -> list[str]:
    names = [entry.name for entry in _SHIPPED.iterdir()]
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def load_rulebook(name_or_path: str) -> Rulebook:
    return rulebook_from(venue_text(name_or_path), name_or_path)


def rulebook_from(text: str, source: str = "the venue file") -> Rulebook:
    holidays = []
    for name, calendar in parse_venue(text, source).calendars.items():
        try:
            holidays.append(_public_holidays(name, calendar))
        except NotImplementedError as error:  # How the holidays library says "unknown".
            cause = f'{error}. Use ISO 3166 codes, such as country = "JP"'
            raise fault_at(text, source, ["calendars", name, "country"], cause) from None
    return Rulebook(text, holidays)


def venue_text(name_or_path: str) -> str:
    if name_or_path in shipped_venues():
        return (_SHIPPED / f"{name_or_path}.toml").read_text(encoding="utf-8")
    try:
        with Path(name_or_path).open("rb") as file:
            data = file.read(MAX_VENUE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"{quoted(name_or_path)} is neither a file nor a shipped venue "
            f"({', '.join(shipped_venues())})."
        ) from None
    except OSError as error:
        raise InputError(f"{name_or_path}: cannot be read: {error.strerror}.") from None
    if len(data) > MAX_VENUE_BYTES:
        raise InputError(f"{name_or_path}: is larger than the limit of {MAX_VENUE_BYTES:,} bytes.")
    try:
        return data.decode(encoding_of(data)).replace("\r\n", "\n").replace("\r", "\n")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name_or_path}, line {line}: is not UTF-8. Save it as UTF-8.") from None


def _public_holidays(name: str, calendar: Calendar) -> Holidays:
    if calendar.country is None:
        return Holidays(name, [])
    import holidays  # Slow to import, and many venues name no country.

    found = holidays.country_holidays(calendar.country, calendar.subdivision, _YEARS)
    return Holidays(name, sorted(found))
