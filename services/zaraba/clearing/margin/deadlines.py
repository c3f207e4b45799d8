"""Give each margin call a deadline as it arises, and keep that until the call is met."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection

from zaraba.clearing.margin.calls import Standing
from zaraba.clearing.margin.notes import read_note, write_note
from zaraba.clearing.margin.stored import AccountKey
from zaraba.rulebook.calendar.times import MINUTE_NS, local_ns
from zaraba.rulebook.settings.venue import Venue


class Deadline(NamedTuple):
    due_ns: int
    day: date  # The trading day that was open when the call arose.


Deadlines = dict[AccountKey, Deadline]


class Moment(NamedTuple):
    """One moment's events may be booked in parts, and each review of them starts from `before`.

    So a call that one price ends and the next brings back keeps its deadline.
    """

    time_ns: int
    before: Deadlines
    payers: set[str]


def read_deadlines(db: Connection) -> Deadlines:
    return _parsed(read_note(db, "deadlines") or ())


def moment_at(db: Connection, time_ns: int, payers: Collection[str]) -> Moment:
    """A shard that is booked late joins the latest moment, since no call arises in the past."""
    last = read_note(db, "last_review")
    if last is None or last["time_ns"] < time_ns:
        return Moment(time_ns, read_deadlines(db), set(payers))
    return Moment(last["time_ns"], _parsed(last["before"]), {*payers, *last["payers"]})


def write_deadlines(db: Connection, moment: Moment, deadlines: Deadlines) -> None:
    last = {"before": _rows(moment.before), "payers": sorted(moment.payers)}
    write_note(db, "last_review", last | {"time_ns": moment.time_ns})
    write_note(db, "deadlines", _rows(deadlines))


def without_paid(
    before: Deadlines, accounts: Sequence[Standing], payers: Collection[str]
) -> Deadlines:
    """While prices are still coming, a gain may yet be undone, so only a payment ends a call."""
    called = {account.key for account in accounts if account.call}
    return {key: due for key, due in before.items() if key in called or key[0] not in payers}


def renewed(
    before: Deadlines,
    accounts: Sequence[Standing],
    venue: Venue,
    days: tuple[date, date],
    time_ns: int,
) -> Deadlines:
    """Return every call's deadline. `days` are the last settled trading day and the open one."""
    (settled, day), rules = days, venue.clearing
    usual_ns = local_ns(day, rules.call_due, venue.zone)
    new = Deadline(max(usual_ns, time_ns + rules.call_minutes * MINUTE_NS), day)
    found = {account.key: before.get(account.key, new) for account in accounts if account.call}
    for key, old in found.items():
        if settled < old.day < day:  # Its day has become a holiday.
            found[key] = Deadline(max(usual_ns, old.due_ns), day)
    return found


def _rows(deadlines: Deadlines) -> list[list[Any]]:
    return [[*key, due_ns, day.isoformat()] for key, (due_ns, day) in sorted(deadlines.items())]


def _parsed(rows: Sequence[list[Any]]) -> Deadlines:
    return {
        (member, account, currency): Deadline(due_ns, date.fromisoformat(day))
        for member, account, currency, due_ns, day in rows
    }
