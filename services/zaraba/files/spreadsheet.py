"""Keep a user's text as text when a spreadsheet opens our CSV."""

from __future__ import annotations

import re

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def as_text(text: str) -> str:
    """For names and messages only: a negative price must stay a number."""
    return "'" + text if text.lstrip(" ").startswith(_FORMULA_STARTS) else text


def as_cell(value: object) -> object:
    """For a row whose columns are not known. A plain number runs nothing, so it is left alone."""
    return as_text(value) if isinstance(value, str) and not _NUMBER.fullmatch(value) else value
