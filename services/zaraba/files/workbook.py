"""Read the rows of an .xlsx sheet as the text that a clean CSV file would hold."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import openpyxl

from zaraba.files.source import Source
from zaraba.rulebook.errors import InputError, quoted

MAX_UNPACKED_BYTES = 500_000_000
UNCOMPUTED = "\0"  # This marks a formula with no saved value, which must not pass as empty.


def sheet_rows(source: Source, name: str | None) -> Iterator[tuple[int, list[str]]]:
    try:
        with zipfile.ZipFile(source.open()) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                cause = f"unpacks to more than {MAX_UNPACKED_BYTES:,} bytes. Save it as CSV."
                raise InputError(f"{source.name}: {cause}")
        values, formulas = (_sheet(source, name, data_only).rows for data_only in (True, False))
        for number, rows in enumerate(zip(values, formulas, strict=True), 1):
            yield number, list(map(_text, *rows))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file.
        raise InputError(f"{source.name}: is not a sound .xlsx workbook: {error}.") from None


def _sheet(source: Source, name: str | None, data_only: bool) -> Any:
    # openpyxl warns about styles and other parts that are not read here.
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(source.open(), read_only=True, data_only=data_only)
    sheets: list[Any] = [
        sheet for sheet in book.worksheets if name or sheet.sheet_state == "visible"
    ]
    for sheet in sheets:
        # Some programs state a sheet's size wrongly, which would cut rows off.
        sheet.reset_dimensions()
    chosen = [s for s in sheets if s.title.lower() == name.lower()] if name else _filled(sheets)
    if len(chosen) != 1:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise InputError(f"{source.name}: has the sheets {titles}. Choose one with --sheet.")
    return chosen[0]


def _filled(sheets: list[Any]) -> list[Any]:
    filled = [s for s in sheets if any(value is not None for row in s.values for value in row)]
    return filled or sheets[:1]


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        return UNCOMPUTED if formula.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Excel shows fifteen digits. Those beyond are noise, as in 99.50500000000001.
        number = Decimal(f"{value:.15g}" if isinstance(value, float) else value)
        return f"{number.scaleb(2) if '%' in cell.number_format else number:f}"
    return str(value)
