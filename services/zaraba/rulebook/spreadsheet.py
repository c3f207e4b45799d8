"""Keep a user's text as text when a spreadsheet opens our CSV."""

from __future__ import annotations

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def as_text(text: str) -> str:
    """For names and messages only: a negative price must stay a number."""
    return "'" + text if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
