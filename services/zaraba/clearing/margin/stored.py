"""Store a group's margins for a day, and read every account's margin from what is stored."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection, Row, bindparam, false, or_, select

from zaraba.clearing.margin.across_groups import account_margin
from zaraba.clearing.margin.groups import Group, GroupMargin, contracts_of
from zaraba.clearing.margin.holdings import (
    Holder,
    latest_prices,
    lots_paid,
    lots_to_deliver,
    net_lots,
)
from zaraba.clearing.margin.value_at_risk import scenarios_on
from zaraba.clearing.tables import margins
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

AccountKey = tuple[str, str, str]  # The member, the account's name in the ledger, and the currency.
_OF_GROUP = margins.c.contract.in_(bindparam("codes")), margins.c.trading_day == bindparam("day")
_OLD_MARGINS = margins.delete().where(*_OF_GROUP)


def margined_day(contract: Row[Any]) -> date | None:
    """Return the day of a contract's margins in force. An earlier release kept only one day."""
    return max(filter(None, (contract.margined_day, contract.settled_day)), default=None)


def set_margins(db: Connection, venue: Venue, head: Contract, day: date) -> None:
    """Store each account's margin in a group, for its positions at the end of a day or so far."""
    _replace(db, contracts_of(venue, head), day, _rows(db, venue, head, day))


def renew_margins(
    db: Connection,
    venue: Venue,
    head: Contract,
    days: tuple[date | None, date],
    is_renewed: Callable[[Holder], bool],
) -> None:
    """Carry the margins in force on to the open day, and work out only some accounts' again."""
    codes, (since, day) = contracts_of(venue, head), days
    standing = db.execute(select(margins).where(*_OF_GROUP), {"codes": codes, "day": since})
    rows = [
        row._asdict() | {"trading_day": day}
        for row in standing
        if not is_renewed((row.member, row.account))
    ]
    rows += [r for r in _rows(db, venue, head, day) if is_renewed((r["member"], r["account"]))]
    _replace(db, codes, day, rows)


def required_margins(
    db: Connection, days: Mapping[str, date], paid_by: date
) -> dict[AccountKey, Decimal]:
    """Return each account's margin, from each contract's rows of the day that `days` gives it."""
    codes_on: dict[date, list[str]] = defaultdict(list)
    for code, day in days.items():
        codes_on[day].append(code)
    m = margins.c
    wanted = [m.contract.in_(codes) & (m.trading_day == day) for day, codes in codes_on.items()]
    groups: dict[AccountKey, list[GroupMargin]] = defaultdict(list)
    for row in db.execute(select(margins).where(or_(false(), *wanted))):
        one = GroupMargin(row.contract, int(row.amount), row.detail)
        groups[row.member, row.account, row.currency].append(one)
    details = [one.detail for own in groups.values() for one in own if one.detail]
    is_revalued = any("confidence" in detail for detail in details)
    scenarios = scenarios_on(db, max(codes_on)) if is_revalued else None
    paid = lots_paid(db, {s for detail in details for s in detail.get("delivery", ())}, paid_by)
    return {
        key: Decimal(account_margin(own, scenarios, paid[key[:2]])) for key, own in groups.items()
    }


def _rows(db: Connection, venue: Venue, head: Contract, day: date) -> list[dict[str, Any]]:
    codes = contracts_of(venue, head)
    nets, awaiting = net_lots(db, codes, day), lots_to_deliver(db, venue, codes, day)
    symbols = {symbol for held in (*nets.values(), *awaiting.values()) for symbol in held}
    group = Group(venue, head, latest_prices(db, venue, symbols, day))
    shared = {"contract": head.code, "trading_day": day, "currency": head.currency}
    rows = []
    for member, account in sorted({*nets, *awaiting}):
        _, amount, detail = group.margin(nets[member, account], awaiting[member, account])
        own = {"member": member, "account": account, "amount": str(amount), "detail": detail}
        rows.append(shared | own)
    return rows


def _replace(db: Connection, codes: list[str], day: date, rows: list[dict[str, Any]]) -> None:
    # An earlier release gave a mini rows of its own, and these take their place too.
    db.execute(_OLD_MARGINS, {"codes": codes, "day": day})
    if rows:
        db.execute(margins.insert(), rows)
