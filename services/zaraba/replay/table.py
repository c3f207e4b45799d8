"""Read a CSV file with a header as a stream of rows, each with its line number."""

from __future__ import annotations

import codecs
import csv
import io
import re
import sys
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Final, Self

from zaraba.rulebook.errors import InputError, quoted
from zaraba.rulebook.text import encoding_of

MAX_LINE_CHARACTERS: Final = 65_536
LINK_COLUMNS = ("date", "member", "account", "instrument", "side", "qty", "price", "direction")
_DELIMITERS = ",\t;"
_UNDECODED = re.compile(r"[\udc80-\udcff\0]")


class Table:
    """Open it with `with`. Columns are found by name, in any order and letter case."""

    def __init__(self, path: Path, known: Collection[str]) -> None:
        self.path = path
        self.columns: list[str] = []
        self.ignored: list[str] = []
        self._known = known
        self._line = 0
        self._ended = True
        self.header_line = 0

    def __enter__(self) -> Self:
        try:
            self._raw = self.path.open("rb")
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}.") from None
        try:
            encoding = encoding_of(self._raw.peek(len(codecs.BOM_UTF32)))
            self._text = io.TextIOWrapper(self._raw, encoding, "surrogateescape", newline="")
            self._read_header()
        except BaseException:
            self._raw.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._text.close()

    def fault(self, line: int, cause: str, column: str = "") -> InputError:
        return InputError(
            f"{self.path}, line {line}{f', column {column}' if column else ''}: {cause}"
        )

    def fraction_read(self) -> float | None:
        size = self.path.stat().st_size
        return self._raw.tell() / size if size and self._raw.seekable() else None

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's fields that are not empty, without the spaces round them."""
        columns = self.columns
        line = self._line + 1
        try:
            for cells in csv.reader(
                self._lines(), delimiter=self._delimiter, strict=True, skipinitialspace=True
            ):
                if len(cells) > len(columns) and "".join(cells[len(columns) :]).strip():
                    cause = f"has {len(cells)} fields, but the header has {len(columns)}."
                    raise self.fault(line, f"{cause} Quote a field that holds {self._delimiter!r}.")
                fields: dict[str, str] = {}
                for n in range(min(len(cells), len(columns))):
                    if text := cells[n].strip():
                        fields[columns[n]] = text
                # Typed files leave off empty fields, but a cut can change an order's meaning.
                if fields and len(cells) < len(columns) and not self._ended:
                    raise self.fault(line, "stops mid-row. If the file is whole, end the line.")
                if fields:
                    yield line, fields
                line = self._line + 1
        except csv.Error as error:
            raise self.fault(line, f"is not CSV: {error}. Check its quotation marks.") from None

    def _read_header(self) -> None:
        header = next((line for line in self._lines() if line.strip(" \r\n" + _DELIMITERS)), "")
        if not header:
            raise self.fault(1, "the file is empty. It needs a header, such as time,action,trader.")
        self._delimiter = max(_DELIMITERS, key=header.count)
        cells = next(csv.reader([header], delimiter=self._delimiter, skipinitialspace=True))
        self.columns = [sys.intern(cell.strip().lower()) for cell in cells]
        self.header_line = self._line
        absent = [name for name in self._known if name not in self.columns]
        for name in filter(None, self.columns):
            if name in self._known and self.columns.count(name) > 1:
                raise self.fault(self._line, "stands twice in the header. Remove one.", name)
            if name not in self._known:
                # Ignoring a misspelt "price" would turn every order into a market order.
                if meant := get_close_matches(name, absent, n=1, cutoff=0.8):
                    raise self.fault(
                        self._line, f"is not known. Did you mean {meant[0]}?", quoted(name)
                    )
                self.ignored.append(name)

    def _lines(self) -> Iterator[str]:
        try:
            while line := self._text.readline(MAX_LINE_CHARACTERS + 1):
                self._line += 1
                self._ended = line.endswith(("\n", "\r"))
                if len(line) > MAX_LINE_CHARACTERS:
                    raise self.fault(
                        self._line, f"is longer than {MAX_LINE_CHARACTERS:,} characters."
                    )
                if (not line.isascii() or "\0" in line) and _UNDECODED.search(line):
                    raise self.fault(self._line, "is not UTF-8 text. Save the file as CSV UTF-8.")
                yield line
        except UnicodeError:
            raise self.fault(self._line + 1, "is not text. Save the file as CSV UTF-8.") from None
        except OSError as error:
            raise self.fault(self._line + 1, f"cannot be read: {error.strerror}.") from None


def read_link_file(path: Path) -> list[dict[str, str]]:
    with Table(path, LINK_COLUMNS) as table:
        return [
            {n: v for n, v in fields.items() if n in LINK_COLUMNS} for _, fields in table.rows()
        ]
