"""Rewrite a cell's number or date in standard form, using the rest of the file to settle doubts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from zaraba.files.columns import DATE, FIGURE, LOTS, TEXT, TIME
from zaraba.files.dates import date_order, iso_text
from zaraba.files.forms import DECIMAL_MARKS, AmbiguousError, Forms
from zaraba.files.numerals import decimal_mark, readings
from zaraba.rulebook.numbers import plain_units

_MIDNIGHT: Final = "T00:00:00"
_MOST_DECIMALS: Final = 9
# This is longer than a month of daily rates. A longer cell is left for its reader to refuse.
_LONGEST: Final = 2_000


class Cells:
    def __init__(
        self, forms: Forms, delimiter: str, survey: Callable[[list[int]], Iterator[str]]
    ) -> None:
        """Take the user's flags and the file's delimiter, which is empty for a workbook.

        `survey` reads the file again, and yields the cells in the columns of the given kinds.
        """
        self._delimiter = delimiter
        self._survey = survey
        self._order = forms.date_order
        self._knows_order = forms.date_order is not None
        self._given_mark = DECIMAL_MARKS.get(forms.decimal or "") if delimiter else "."
        self._mark = self._given_mark
        self._knows_mark = self._mark is not None
        self._trusts_points = self._mark == "." or (self._mark is None and delimiter == ",")

    def plain(self, kind: int, text: str) -> str:
        """Return a cell's text in standard form, or raise AmbiguousError if it has two readings."""
        if kind == TEXT or len(text) > _LONGEST:
            return text
        if kind == LOTS:
            return text if text.isdigit() else self._number(text, True)
        if kind == FIGURE:
            if self._trusts_points and plain_units(text, _MOST_DECIMALS) >= 0:
                return text
            figure = self._number(text, False)
            if " " in figure:  # The cell holds several rates.
                return " ".join([self._number(part, False) for part in figure.split()])
            return figure
        if kind == TIME:
            return text if _is_iso_time(text) else self._date(text)
        return self._date(text).removesuffix(_MIDNIGHT)

    def _number(self, text: str, is_lots: bool) -> str:
        found = readings(text)
        if self._given_mark is not None and (self._delimiter or "," not in text):
            return found.get(self._given_mark, text)
        if len(set(found.values())) < 2:
            return next(iter(found.values()), text)
        if self._trusts_points and "," not in text:
            return found["."]
        if not self._knows_mark:
            self._mark = decimal_mark(self._survey([FIGURE]), self._delimiter)
            self._knows_mark = True
            self._trusts_points = self._trusts_points or self._mark == "."
        # Lots are whole, so a comma can be a decimal mark only in a form such as 1,000.
        if is_lots and "," in text:
            if self._mark != "," or not text.endswith(",000"):
                return found["."]
        elif self._mark is not None and self._delimiter:
            return found[self._mark]
        cure = "Give --decimal point or --decimal comma."
        if not self._delimiter:
            cure = "It is text in the workbook: make it a number."
        raise AmbiguousError(f"could be {found['.']} or {found[',']}. {cure}")

    def _date(self, text: str) -> str:
        try:
            return iso_text(text, self._order)
        except AmbiguousError as error:
            if self._knows_order:
                raise AmbiguousError(f"{error} Give --date-order dmy, mdy or ymd.") from None
        self._order, self._knows_order = date_order(self._survey([DATE, TIME])), True
        return self._date(text)


def _is_iso_time(text: str) -> bool:
    if len(text) < 16 or ord(text[4]) != ord("-") or ord(text[13]) != ord(":"):
        return False
    last = ord(text[len(text) - 1])
    is_full = len(text) == 16 or (len(text) > 18 and ord(text[16]) == ord(":"))
    return is_full and ord(text[10]) in (ord("T"), ord(" ")) and ord("0") <= last <= ord("9")
