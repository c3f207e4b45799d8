"""Find a venue file and gather its public holidays."""

from __future__ import annotations

import os
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

from zaraba.files.encodings import plain
from zaraba.files.forms import AmbiguousError
from zaraba.files.source import STANDARD_INPUT, Source
from zaraba.messages.commands import Holidays
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import FIRST_YEAR, LAST_YEAR
from zaraba.rulebook.errors import InputError, quoted
from zaraba.rulebook.settings.hours import Calendar
from zaraba.rulebook.settings.parsing import MAX_VENUE_BYTES, fault_at, parse_venue

_SHIPPED = files("zaraba.rulebook") / "venues"
_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d\u2018\u2019", "\"\"''")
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
        # The holidays library raises this for an unknown country.
        except NotImplementedError as error:
            cause = f'{error}. Use ISO 3166 codes, such as country = "JP"'
            raise fault_at(text, source, ["calendars", name, "country"], cause) from None
    return Rulebook(text, holidays)


def venue_text(name_or_path: str) -> str:
    if name_or_path.lower() in shipped_venues():
        return (_SHIPPED / f"{name_or_path.lower()}.toml").read_text(encoding="utf-8")
    if name_or_path != STANDARD_INPUT and not os.path.lexists(name_or_path):
        raise InputError(
            f"{quoted(name_or_path)} is neither a file nor a shipped venue "
            f"({', '.join(shipped_venues())})."
        )
    with ExitStack() as stack:
        source = Source(Path(name_or_path), stack)
        with source.reading():
            data = source.open().read(MAX_VENUE_BYTES + 1)
        if len(data) > MAX_VENUE_BYTES:
            cause = f"is larger than the limit of {MAX_VENUE_BYTES:,} bytes."
            raise InputError(f"{source.name}: {cause}")
        try:
            text = data.decode(source.encoding(None))
        except AmbiguousError as error:
            raise InputError(f"{source.name}: {error} Save it as UTF-8.") from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{source.name}, line {line}: is not text. Save it as UTF-8."
            ) from None
    return _as_typed(text.replace("\r\n", "\n").replace("\r", "\n"), source.name)


def _as_typed(text: str, source: str) -> str:
    """Replace full-width characters and curly quotation marks, if the file is invalid with them."""
    if text.isascii():
        return text
    try:
        parse_venue(text, source)
    except InputError:
        return plain(text).translate(_STRAIGHT_QUOTES)
    return text


def _public_holidays(name: str, calendar: Calendar) -> Holidays:
    if calendar.country is None:
        return Holidays(calendar=name, dates=[])
    import holidays  # It is slow to import, and many venues name no country.

    found = holidays.country_holidays(calendar.country, calendar.subdivision, _YEARS)
    return Holidays(calendar=name, dates=sorted(found))
