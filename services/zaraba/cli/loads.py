"""Run `zaraba admin load-members` and `load-prices`, which send a file's rows.

A file is read whole before anything is sent.
"""

from __future__ import annotations

import csv
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

from zaraba.cli.arguments.files import forms_of
from zaraba.client import Client, Refused
from zaraba.files.spreadsheet import as_text
from zaraba.files.table import read_table
from zaraba.rulebook.errors import InputError, quoted, suggestion

_MEMBER_KEYS = ("name", "clearing_member")
_TRADER_KEYS = ("role", "contracts", "max_qty", "max_rate")
_TOTALS = ("total", "totals", "subtotal", "sum")
_PRICE_KINDS = ("reference", "base", "daily", "closing", "final")


def load_members(client: Client, arguments: Namespace) -> None:
    known = ("member", "trader", *_MEMBER_KEYS, *_TRADER_KEYS)
    rows = read_table(arguments.file, known, ["member"], forms_of(arguments))
    for line, row in rows.items():
        if row.get("member", "").lower() in _TOTALS and not row.keys() & {"name", "trader"}:
            cause = "looks like a row of totals. Remove it, or give the member a name."
            raise InputError(f"{arguments.file}, line {line}: {cause}")
    members = {member["code"] for member in client.request("GET", "/members")}
    traders = {trader["name"] for trader in client.request("GET", "/traders")}
    # Clearing members are added first, since the others name them.
    for line, row in sorted(rows.items(), key=lambda item: _clears_through_another(item[1])):
        with _on_line(arguments, line):
            settings = {key: row[key] for key in _MEMBER_KEYS if key in row}
            _put(client, "/members", "code", row.get("member", ""), settings, members)
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["trader", "password"])
    for line, row in rows.items():
        if name := row.get("trader"):
            name = name if name.partition(".")[0] == row["member"] else f"{row['member']}.{name}"
            settings = trader_settings({key: row[key] for key in _TRADER_KEYS if key in row})
            with _on_line(arguments, line):
                answer = _put(client, "/traders", "name", name, settings, traders)
            if "password" in answer:
                out.writerow([as_text(name), answer["password"]])


def load_prices(client: Client, arguments: Namespace) -> None:
    needed = ("instrument", "price")
    rows = read_table(arguments.file, (*needed, "kind", "reason"), needed, forms_of(arguments))
    kinds = {line: row.pop("kind", "reference").lower() for line, row in rows.items()}
    for line, kind in kinds.items():
        if kind not in _PRICE_KINDS:
            cause = f"{quoted(kind)} is no kind of price. {suggestion(kind, _PRICE_KINDS)}"
            raise InputError(f"{arguments.file}, line {line}, column kind: {cause}")
    for line, row in rows.items():
        with _on_line(arguments, line):
            if kinds[line] in ("daily", "closing"):
                print(client.admin("override", kind=kinds[line], **row))
            else:
                print(client.admin(kinds[line], **row))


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


def _clears_through_another(row: dict[str, str]) -> bool:
    return row.get("clearing_member") not in (None, row.get("member"))


def _put(
    client: Client, path: str, key: str, name: str, settings: dict[str, Any], existing: set[str]
) -> Any:
    if name in existing:
        return client.request("PATCH", f"{path}/{quote(name, safe='')}", settings)
    existing.add(name)
    return client.request("POST", path, {key: name} | settings)


@contextmanager
def _on_line(arguments: Namespace, line: int) -> Iterator[None]:
    try:
        yield
    except Refused as refused:
        cure = "The rows that were sent before it stand. Mend it and load the file again."
        raise InputError(f"{arguments.file}, line {line}: {refused} {cure}") from None
