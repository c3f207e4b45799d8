"""Review the calls after a change, and decide what the shards must be told of them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, select

from zaraba.clearing.margin import deadlines
from zaraba.clearing.margin.calls import Standing, standings
from zaraba.clearing.margin.notes import read_note, read_shards_notes, write_note
from zaraba.clearing.margin.stored import AccountKey
from zaraba.clearing.tables import contracts, settings
from zaraba.messages.commands import CallDeadline, FreeBalance, RestrictMembers
from zaraba.messages.values import Account
from zaraba.rulebook.accounts import split_ledger_name
from zaraba.rulebook.money import money_text, total
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import Venue


class Booked(NamedTuple):
    """This is what a review needs to know of the events that have just been booked."""

    cause: int
    time_ns: int
    payers: Collection[str]
    collateral: Mapping[AccountKey, list[Decimal]]


def last_restriction(db: Connection) -> RestrictMembers | None:
    cause, members, terms = _told(db)
    return _command(cause, members, terms) if cause else None


def review_calls(db: Connection, booked: Booked) -> RestrictMembers | None:
    """Decide again which calls are unmet, and return what the shards have yet to be told.

    A gain in one contract may cover a loss in another, so while one has yet to be given a price
    that another has, the only change is that a member who has paid its call is freed.
    """
    accounts, venue, rows = standings(db), _venue(db), db.execute(select(contracts)).all()
    _, told_members, told_terms = _told(db)
    is_settling = _is_settling(rows) or any(read_shards_notes(db, "intraday_due"))
    moment = deadlines.moment_at(db, booked.time_ns, booked.payers)
    members = sorted({one.member for one in accounts if one.call and one.is_tracked})
    if is_settling or not rows:
        members = [m for m in told_members if m in members or m not in booked.payers]
        due = deadlines.without_paid(moment.before, accounts, moment.payers)
    else:
        due = deadlines.renewed(moment.before, accounts, venue, _days(rows), moment.time_ns)
    deadlines.write_deadlines(db, moment, due)
    terms: dict[str, Any] = {}
    if venue.clearing.overdue_call == "restrict_clearing_member":
        terms["deadlines"] = _earliest(due, members)
    if venue.clearing.short_withdrawal == "refuse":
        terms["free"] = _free(accounts, told_terms.get("free") if is_settling else None, booked)
        terms["count"] = read_note(db, "collateral_count") or 0
    if (members, terms) == (told_members, told_terms):
        return None
    # The last release reads the first note, so the terms have one of their own.
    write_note(db, "restriction", [booked.cause, members])
    if terms != told_terms:
        write_note(db, "restriction_terms", terms)
    return _command(booked.cause, members, terms)


def _earliest(due: deadlines.Deadlines, members: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for (member, *_), (due_ns, _) in due.items():
        found[member] = min(due_ns, found.get(member, due_ns))
    return {member: found[member] for member in members if member in found}


def _free(
    accounts: Sequence[Standing], ceilings: list[list[str]] | None, booked: Booked
) -> list[list[str]]:
    """With `ceilings`, the last figures, no gain counts until every price has come."""
    before = {tuple(key): Decimal(amount) for *key, amount in ceilings or ()}
    found = []
    for one in accounts:
        free = total([one.balance, one.margin.copy_negate()])
        if ceilings is not None:
            moved = booked.collateral.get(one.key, [])
            free = min(free, total([before.get(one.key, Decimal(0)), *moved]))
        if free > 0:
            found.append([*one.key, money_text(free)])
    return found


def _command(cause: int, members: list[str], terms: dict[str, Any]) -> RestrictMembers:
    free = []
    for member, name, currency, amount in terms.get("free", ()):
        account, customer = split_ledger_name(name)
        free.append(
            FreeBalance(
                member=member,
                account=Account(account),
                customer=customer,
                currency=currency,
                amount=amount,
            )
        )
    due = sorted(terms.get("deadlines", {}).items())
    return RestrictMembers(
        time_ns=0,
        request="",
        cause=cause,
        members=members,
        deadlines=[CallDeadline(member=member, due_ns=due_ns) for member, due_ns in due],
        free=free,
        collateral_count=terms.get("count", 0),
    )


def _told(db: Connection) -> tuple[int, list[str], dict[str, Any]]:
    cause, members = read_note(db, "restriction") or (0, [])
    return cause, members, read_note(db, "restriction_terms") or {}


def _venue(db: Connection) -> Venue:
    """A new venue file reaches each shard in turn, so one shard's copy always decides."""
    names = db.scalars(select(settings.c.name).where(settings.c.name.startswith("venue.")))
    return parse_venue(read_note(db, min(names)))


def _days(rows: Sequence[Row[Any]]) -> tuple[date, date]:
    """Return the last trading day that has been settled, and the first that is open after it."""
    settled = max(row.settled_day or date.min for row in rows)
    later = [row.trading_day for row in rows if row.trading_day > settled]
    return settled, min(later, default=settled)


def _is_settling(contracts: Sequence[Row[Any]]) -> bool:
    """A contract that was closed for a holiday on the latest settled day holds nothing up."""
    rows = [row for row in contracts if row.settled_day is not None]
    latest = max((row.settled_day for row in rows), default=None)
    return any(
        row.settled_day < (row.ended_day or row.settled_day)
        or (row.settled_day < latest and row.trading_day <= latest)
        for row in rows
    )
