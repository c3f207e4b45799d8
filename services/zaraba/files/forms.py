"""Hold what a user can state about a file's format, where its contents leave a doubt."""

from __future__ import annotations

from typing import NamedTuple

DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")


class Forms(NamedTuple):
    """Each of these settings is inferred from the file unless the user gives it."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None


class AmbiguousError(ValueError):
    """The text has two readings. The message gives both."""
