"""Read any table, in CSV or .xlsx, as a stream of rows with their line numbers."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import IO, Final, Self

from zaraba.files.cells import Cells
from zaraba.files.columns import KINDS, TEXT, column_names
from zaraba.files.encodings import plain
from zaraba.files.forms import AmbiguousError, Forms
from zaraba.files.records import LineError, Records
from zaraba.files.source import Source
from zaraba.rulebook.errors import InputError, quoted

LINES_TO_HEADER: Final = 100
_UNCOMPUTED: Final = "is a formula with no saved value. Open the workbook and save it."
_LIKE_PRICE: Final = re.compile(r"price|(^|_)(px|limit|lmt)$|価格|値段|指値")
_DELIMITERS: Final = ",\t;|"


class Table:
    """Read a table in a `with` block, finding its columns by name in any order and letter case."""

    def __init__(self, path: Path, known: Collection[str], forms: Forms | None = None) -> None:
        self.columns: list[str] = []
        self.ignored: list[str] = []
        self.header_line = 0
        self._headings: list[str] = []
        self._unheaded: set[int] = set()  # The places of columns with values but no heading.
        self._path = path
        self._known = known
        self._forms = forms or Forms()
        self._stack = ExitStack()
        self._delimiter = ""
        self._encoding = ""
        self._text: Records | None = None
        self._raw: IO[bytes] | None = None

    def __enter__(self) -> Self:
        try:
            self._source = Source(self._path, self._stack)
            with self._source.reading():
                self._find_header()
            self._check_header()
            return self
        except BaseException as error:
            self._stack.close()
            if isinstance(error, LineError):
                raise self.fault(error.line, str(error)) from None
            raise

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def fault(self, line: int, cause: str, column: str = "") -> InputError:
        place = f"line {line}, column {column}" if column else f"line {line}"
        return InputError(f"{self._source.name}, {place}: {cause}")

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self.columns:
                raise self.fault(self.header_line, "is missing from the header.", name)

    def left_out(self) -> list[str]:
        """Name the ignored columns as the file has them. Call it after reading the rows."""
        pairs = zip(self._headings, self.columns, strict=True)
        named = [quoted(heading.strip()) for heading, name in pairs if name in self.ignored]
        return named + [f"number {n + 1}, which has no heading" for n in sorted(self._unheaded)]

    def fraction_read(self) -> float | None:
        return self._source.fraction_read(self._raw)

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Yield each row's line number and its known, non-empty fields, in standard form."""
        columns, cells = self.columns, Cells(self._forms, self._delimiter, self._survey)
        places = [n for n, name in enumerate(columns) if name in self._known]
        blanks = [n for n, name in enumerate(columns) if not name]
        kinds = [KINDS.get(name, TEXT) for name in columns]
        records, text, self._raw = self._records(), self._text, self._source.latest
        line, name, cell = 0, "", ""
        try:
            with self._source.reading():
                for line, record in records:
                    fields: dict[str, str] = {}
                    for n in places:
                        if n < len(record) and record[n] and (cell := _trimmed(record[n])):
                            name = columns[n]
                            if cell == "\0":
                                raise self.fault(line, _UNCOMPUTED, name)
                            fields[name] = cells.plain(kinds[n], cell)
                    for n in blanks:
                        if n < len(record) and record[n].strip():
                            self._unheaded.add(n)
                    if len(record) != len(columns):
                        self._check_width(line, record, text is None or text.is_ended)
                    if fields and record != self._headings:  # Concatenated files repeat the header.
                        yield line, fields
        except AmbiguousError as error:
            raise self.fault(line, f"{quoted(cell)} {error}", name) from None
        except LineError as error:
            raise self.fault(error.line, str(error)) from None

    def _check_width(self, line: int, record: list[str], is_ended: bool) -> None:
        width = len(self.columns)
        if self._delimiter and "".join(record[width:]).strip():
            cause = f"has {len(record)} fields, but the header has {width}."
            raise self.fault(line, f"{cause} Quote a field that holds {self._delimiter!r}.")
        self._unheaded.update([n for n in range(width, len(record)) if record[n].strip()])
        # A file typed by hand may leave off empty fields, but one that was cut short can change an
        # order's meaning.
        if len(record) < width and not is_ended and "".join(record).strip():
            raise self.fault(line, "stops mid-row. If the file is whole, end the line.")

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        """Open the file again, and return the records that follow its header."""
        if self._source.is_workbook:
            from zaraba.files.workbook import sheet_rows  # It is slow to import.

            return islice(sheet_rows(self._source, self._forms.sheet), self.header_line, None)
        self._text = Records(self._source.text(self._encoding), self._encoding)
        return self._text.split(self._delimiter, self.header_line)

    def _survey(self, kinds: list[int]) -> Iterator[str]:
        names = [name if name in self._known else "" for name in self.columns]
        places = [n for n, name in enumerate(names) if KINDS.get(name, TEXT) in kinds]
        for _, record in self._records():
            yield from [_trimmed(record[n]) for n in places if n < len(record)]

    def _find_header(self) -> None:
        """Find the header, as the early line and delimiter that give the most known columns."""
        most = -1
        for line, delimiter, cells in self._first_lines():
            names = column_names(cells, self._known)
            count = len([name for name in set(names) if name in self._known])
            if count > most and any(names):
                most, self.header_line, self._delimiter = count, line, delimiter
                self._headings, self.columns = cells, names
        if most < 0:
            example = ",".join(list(self._known)[:3])
            raise self.fault(1, f"the file is empty. It needs a header, such as {example}.")

    def _first_lines(self) -> Iterator[tuple[int, str, list[str]]]:
        if self._source.is_workbook:
            for line, cells in islice(self._records(), LINES_TO_HEADER):
                yield line, "", cells
            return
        try:
            self._encoding = self._source.encoding(self._forms.encoding)
        except AmbiguousError as error:
            cure = "Give --encoding cp932 or --encoding cp1252."
            raise InputError(f"{self._source.name}: {error} {cure}") from None
        lines = Records(self._source.text(self._encoding), self._encoding).lines()
        for line, text in enumerate(islice(lines, LINES_TO_HEADER), 1):
            for delimiter in [d for d in _DELIMITERS if d in text] or [","]:
                for cells in csv.reader([text], delimiter=delimiter, skipinitialspace=True):
                    yield line, delimiter, cells

    def _check_header(self) -> None:
        absent = [name for name in self._known if name not in self.columns]
        for name in [name for name in self.columns if name]:
            if name in self._known and self.columns.count(name) > 1:
                raise self.fault(self.header_line, "stands twice in the header. Remove one.", name)
            if name not in self._known:
                # Ignoring a misspelt "price" would turn every order into a market order.
                spelling = "price" if _LIKE_PRICE.search(name) else name[:100]
                # A file may have a customer_id of its own, which is no misspelling.
                near = [] if name.startswith("customer") else absent
                if meant := get_close_matches(spelling, near, n=1, cutoff=0.8):
                    cause = f"is not known. Did you mean {meant[0]}? If not, rename it."
                    raise self.fault(self.header_line, cause, quoted(name))
                self.ignored.append(name)


def read_table(
    path: Path,
    known: Collection[str],
    needed: Collection[str],
    forms: Forms | None = None,
    warn: Callable[[str], None] | None = None,
    most: int | None = None,
) -> dict[int, dict[str, str]]:
    """Read a whole table into memory, as its rows keyed by line number."""
    with Table(path, known, forms) as table:
        table.require(*needed)
        rows: dict[int, dict[str, str]] = {}
        for line, fields in table.rows():
            if most is not None and len(rows) >= most:
                raise table.fault(line, f"is past the {most:,} rows that this file may have.")
            rows[line] = fields
        if warn is not None:
            if not rows:
                warn(f"{path}: has no rows under its header.")
            for column in table.left_out():
                warn(f"{path}: ignoring the column {column}. Those read are: {', '.join(known)}.")
        return rows


def _trimmed(cell: str) -> str:
    return (cell if cell.isascii() else plain(cell)).strip()
