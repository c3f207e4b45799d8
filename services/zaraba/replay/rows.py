"""Read a replay file's rows and their times. A fault here makes the whole file unusable."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import tzinfo

from zaraba.files.table import Table
from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.orders.parsing import CONDITIONS, read_account
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import TimeReader, format_time
from zaraba.rulebook.errors import Refusal, quoted

COLUMNS = (
    "time", "action", "trader", "id", "instrument", "side", "qty", "price", "tif", "expire",
    "account", "counterparty", "width", "low", "high", "date", "value", "give_up", "trade",
    "reason", "rate", "kind", "currency", "amount", "member", "batch", "bond", *CONDITIONS,
    "request_id", "customer",
)  # fmt: skip
_NEEDED = {
    "new": ("trader", "id", "instrument", "side", "qty"),
    "quote": ("trader", "id", "instrument", "side", "qty"),
    "contingent": ("trader", "id", "instrument", "side", "qty", "batch"),
    "revise": ("trader", "id"),
    "cancel": ("trader", "id"),
    "reference": ("instrument", "price"),
}
_ALWAYS_ALLOWED = ("time", "action", "trader", "member", "reason", "request_id")
_DEFAULTS = {"tif": "day", "account": "house"}
_USED = {"link": ("value",), "scenarios": ("value",)} | {
    name: (*action.required, *action.optional, *(["batch"] if action.has_legs else []))
    for name, action in ACTIONS.items()
    if action.is_post_trade
}


class Row:
    def __init__(self, line: int, time_ns: int, action: str, fields: dict[str, str]) -> None:
        self.line = line
        self.time_ns = time_ns
        self.action = action
        self.fields = fields


def read_rows(table: Table, zone: tzinfo) -> Iterator[Row]:
    table.require("time", "action")
    lacking = {
        action: name
        for action, names in _NEEDED.items()
        for name in reversed(names)
        if name not in table.columns
    }
    times, last_ns = TimeReader(zone), 0
    last_text: str | None = None
    for line, fields in table.rows():
        text = fields.get("time", "")
        if text != last_text:
            try:
                time_ns = times.read(text)
            except ValueError as error:
                raise table.fault(line, f"{quoted(text)} {error}.", "time") from None
            if time_ns < last_ns:
                cause = f"{text} is before the previous row's {format_time(last_ns, zone)}."
                raise table.fault(line, f"{cause} Sort the rows by time.", "time")
            last_text, last_ns = text, time_ns
        action = fields.get("action", "").lower()
        if action in lacking:
            cause = f"is missing from the header, and {action} needs it."
            raise table.fault(line, cause, lacking[action])
        yield Row(line, last_ns, action, fields)


def check_used(row: Row) -> None:
    """Refuse a row about money or positions that gives something which its action would ignore."""
    if row.action not in _USED:
        return
    used: tuple[str, ...] = _USED[row.action]
    if "customer" in row.fields and "customer" in used:
        read_account(row.fields)  # Beside a code, the account may say only what the code implies.
        used = (*used, "account")
    for name, text in row.fields.items():
        is_used = name in used or name in _ALWAYS_ALLOWED
        if not is_used and text.lower() != _DEFAULTS.get(name):
            cause = f"{row.action} does not use the column {name}. Leave it empty."
            raise Refusal(Reason.INVALID, cause)


def check_agreeing(first: Row, leg: Row) -> None:
    """Refuse a combination whose rows differ in what holds for the whole of it."""
    differing = [
        name
        for name in ("counterparty", "give_up", "customer")
        if leg.fields.get(name) != first.fields.get(name)
    ]
    if read_account(leg.fields) is not read_account(first.fields):
        differing.append("account")
    if leg.fields.get("request_id") not in (None, first.fields.get("request_id")):
        differing.append("request_id")
    if differing:
        cause = f"The rows of a combination must have the same {differing[0]}."
        raise Refusal(Reason.INVALID, cause)
