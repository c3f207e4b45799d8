"""What a user may have to say about a file, where its contents leave a doubt."""

from __future__ import annotations

from typing import NamedTuple

DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")


class Forms(NamedTuple):
    """Each is worked out from the file unless it is given."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None


class AmbiguousError(ValueError):
    """The text has two readings. The message gives both."""
