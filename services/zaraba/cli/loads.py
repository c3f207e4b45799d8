"""Run `zaraba admin link` and the `load-` commands, which send a file's rows.

A file is read and checked whole before anything is changed.
"""

from __future__ import annotations

import csv
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unicodedata import normalize

import httpx

from zaraba.cli.arguments.files import forms_of
from zaraba.client import Client, Refused
from zaraba.files.links import read_link_rows
from zaraba.files.scenarios import read_scenario_file
from zaraba.files.spreadsheet import as_text
from zaraba.files.table import read_table
from zaraba.rulebook.errors import InputError, quoted, suggestion

_MEMBER_KEYS = ("member", "trader", "name", "clearing_member")
_TRADER_KEYS = ("role", "contracts", "max_qty", "max_rate")
_TOTALS = ("total", "totals", "subtotal", "sum")
_PRICE_KINDS = ("reference", "base", "daily", "closing", "final")
_ROWS_IN_CHECK = 1_000
_UNKNOWN = "outcome_unknown"
Rows = dict[int, dict[str, str]]


def _warn(text: str) -> None:
    print(f"zaraba: {text}", file=sys.stderr)


def load_members(client: Client, arguments: Namespace) -> None:
    known = (*_MEMBER_KEYS, *_TRADER_KEYS)
    rows = read_table(arguments.file, known, ["member"], forms_of(arguments), _warn)
    for line, row in rows.items():
        if row.get("member", "").lower() in _TOTALS and not row.keys() & {"name", "trader"}:
            cause = "looks like a row of totals. Remove it, or give the member a name."
            raise InputError(f"{arguments.file}, line {line}: {cause}")
    body = [
        {key: normalize("NFC", row[key]) for key in _MEMBER_KEYS if key in row}
        | {"line": line, "settings": trader_settings({k: row[k] for k in _TRADER_KEYS if k in row})}
        for line, row in rows.items()
    ]
    doubt = "Load it again, and run reset-password for each new trader that it does not print."
    with _whole(arguments, list(rows), doubt):
        added = client.request("POST", "/admin/load-members", {"rows": body})
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["trader", "password"])
    out.writerows([as_text(new["trader"]), new["password"]] for new in added)


def load_prices(client: Client, arguments: Namespace) -> None:
    needed = ("instrument", "price")
    known = (*needed, "kind", "reason")
    rows = read_table(arguments.file, known, needed, forms_of(arguments), _warn)
    _check_kinds(arguments, rows)
    lines = list(rows)
    for start in range(0, len(lines), _ROWS_IN_CHECK):
        part = lines[start : start + _ROWS_IN_CHECK]
        with _whole(arguments, part, "Nothing was loaded."):
            body = [{"line": line, **rows[line]} for line in part]
            client.request("POST", "/admin/check-prices", {"rows": body})
    for count, (line, row) in enumerate(rows.items()):
        fields, kind = dict(row), row["kind"]
        action = "override" if kind in ("daily", "closing") else fields.pop("kind")
        try:
            print(client.admin(action, **fields))
        except (Refused, httpx.HTTPError) as error:
            is_unknown = isinstance(error, Refused) and error.reason == _UNKNOWN
            done = f"The prices up to line {lines[count - 1]} stand" if count else "None stands"
            rest = "this one may too" if is_unknown else "this one was not set"
            cure = f"{done}, {rest}, and no later one was sent. Load a file of those that remain."
            raise InputError(f"{arguments.file}, line {line}: {error} {cure}") from None


def load_link(client: Client, arguments: Namespace) -> None:
    rows = read_link_rows(arguments.file, forms_of(arguments), _warn)
    body: dict[str, Any] = {"positions": list(rows.values())}
    if arguments.request_id is not None:
        body["request_id"] = arguments.request_id
    with _whole(arguments, list(rows), "It is safe to load the file again."):
        answer = client.request("POST", "/admin/link", body)
    print_answer(answer)


def load_scenarios(client: Client, arguments: Namespace) -> None:
    rows = read_scenario_file(arguments.file, forms_of(arguments), _warn)
    with _whole(arguments, [int(row["line"]) for row in rows], "It is safe to load it again."):
        answer = client.request("POST", "/admin/load-scenarios", {"rows": rows})
    print_answer(answer)


def print_answer(answer: dict[str, Any]) -> None:
    print(answer["done"])
    if answer.get("repeat"):
        print("That was the answer to an earlier request with this id.", file=sys.stderr)


def trader_settings(given: dict[str, Any]) -> dict[str, Any]:
    """Convert a trader's settings from the text of flags or cells to what the HTTP routes take."""
    settings = dict(given)
    if "role" in given:
        settings["role"] = re.sub("[ -]", "_", given["role"].lower())
    if "contracts" in given:
        codes = re.findall(r"[^\s,;]+", given["contracts"])
        settings["contracts"] = None if given["contracts"].lower() == "all" else codes
    if given.get("max_qty", "").lower() == "none":
        settings["max_qty"] = None
    return settings


def _check_kinds(arguments: Namespace, rows: Rows) -> None:
    """Fill in each row's kind, and refuse two different prices of one kind for one instrument."""
    first_lines: dict[tuple[str, str], int] = {}
    for line, row in rows.items():
        kind = row["kind"] = row.get("kind", "reference").lower()
        if kind not in _PRICE_KINDS:
            cause = f"{quoted(kind)} is no kind of price. {suggestion(kind, _PRICE_KINDS)}"
            raise InputError(f"{arguments.file}, line {line}, column kind: {cause}")
        symbol = row.get("instrument", "").upper()
        first = first_lines.setdefault((kind, symbol), line)
        if symbol and rows[first].get("price") != row.get("price"):
            cause = f"line {first} gives {symbol} another {kind} price. Remove one."
            raise InputError(f"{arguments.file}, line {line}: {cause}")


@contextmanager
def _whole(arguments: Namespace, lines: list[int], if_unknown: str) -> Iterator[None]:
    """Word the refusal of several rows as a fault in the file. `lines` are those of the rows."""
    try:
        yield
    except Refused as refused:
        place, message = str(arguments.file), refused.message
        if found := re.fullmatch(r"Line (\d+): (.*)", message, re.S):
            place, message = f"{place}, line {found[1]}", found[2]
        elif found := re.fullmatch(r"Position (\d+): (.*)", message, re.S):
            place, message = f"{place}, line {lines[int(found[1]) - 1]}", found[2]
        elif found := re.match(r"rows\.(\d+)\.(?:settings\.)?(\w+)[^:]*: ([^;]*?)(;|\.$)", message):
            place = f"{place}, line {lines[int(found[1])]}, column {found[2]}"
            message = f"{found[3].replace('Field required', 'It is empty')}."
        outcome = if_unknown if refused.reason == _UNKNOWN else "Nothing was loaded."
        raise InputError(f"{place}: {refused.reason}: {message} {outcome}") from None
