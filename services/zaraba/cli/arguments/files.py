"""Define the flags that settle a doubt about a file, for every command that reads a table."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from zaraba.files.forms import DATE_ORDERS, DECIMAL_MARKS, Forms


def add_file(parser: ArgumentParser, name: str, holds: str) -> None:
    kinds = "CSV, .gz or .xlsx, or - for standard input"
    parser.add_argument(name, type=Path, metavar=name.upper(), help=f"{holds}: {kinds}")
    flags = parser.add_argument_group("only where the file leaves a doubt")
    flags.add_argument("--decimal", choices=DECIMAL_MARKS, help="the decimal mark")
    flags.add_argument("--date-order", choices=DATE_ORDERS, help="of day, month and year")
    flags.add_argument("--encoding", metavar="NAME", help="such as cp932 (Shift JIS) or cp1252")
    flags.add_argument("--sheet", metavar="NAME", help="of a workbook that has several")


def forms_of(arguments: Namespace) -> Forms:
    return Forms(
        encoding=arguments.encoding,
        decimal=arguments.decimal,
        date_order=arguments.date_order,
        sheet=arguments.sheet,
    )
