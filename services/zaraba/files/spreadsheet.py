"""Keep a user's text as text when a spreadsheet opens our CSV."""

from __future__ import annotations

import re

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def as_text(text: str) -> str:
    """Escape a name or message that a spreadsheet would run as a formula.

    Do not pass it a number: a negative price must stay a number.
    """
    return "'" + text if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def as_cell(value: object) -> object:
    """Escape a value of unknown type, leaving a plain number alone since it runs nothing."""
    return as_text(value) if isinstance(value, str) and not _NUMBER.fullmatch(value) else value
