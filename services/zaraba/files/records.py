"""Split a CSV file into records, each with the number of its first line."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import IO, Final

MAX_LINE_CHARACTERS: Final = 65_536
_UNDECODED: Final = re.compile(r"[\udc80-\udcff\0]")


class LineError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class Records:
    def __init__(self, text: IO[str], encoding: str) -> None:
        self._text = text
        self._encoding = encoding
        self._line = 0
        self._is_spent = False
        self.is_ended = True  # This says whether the last line had its line end.

    def split(self, delimiter: str, after_line: int) -> Iterator[tuple[int, list[str]]]:
        lines = self.lines()
        for _ in range(after_line):
            next(lines, "")
        line = self._line + 1
        try:
            for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
                if self._is_spent:
                    raise LineError(line, "is not CSV: a quotation mark is never closed.")
                if self._line > line:
                    _check_quotes(line, cells, delimiter)
                yield line, cells
                line = self._line + 1
        except csv.Error as error:
            raise LineError(line, f"is not CSV: {error}. Check its quotation marks.") from None

    def lines(self) -> Iterator[str]:
        readline = self._text.readline
        try:
            while line := readline(MAX_LINE_CHARACTERS + 1):
                self._line += 1
                self.is_ended = line.endswith(("\n", "\r"))
                if len(line) > MAX_LINE_CHARACTERS:
                    raise LineError(
                        self._line, f"is longer than {MAX_LINE_CHARACTERS:,} characters."
                    )
                if (not line.isascii() or "\0" in line) and _UNDECODED.search(line):
                    raise self._not_text(self._line)
                yield line
        except UnicodeError:
            raise self._not_text(self._line + 1) from None
        self._is_spent = True

    def _not_text(self, line: int) -> LineError:
        cure = "Give --encoding, or save the file as CSV UTF-8."
        return LineError(line, f"is not {self._encoding.upper()} text. {cure}")


def _check_quotes(line: int, cells: list[str], delimiter: str) -> None:
    """Refuse a field that seems to hold whole rows, as between two stray quotation marks."""
    for cell in cells:
        if len(cell.splitlines()) > 1 and cell.count(delimiter) >= max(2, len(cells) - 1):
            raise LineError(line, "is not CSV: a quotation mark takes in the lines that follow.")
