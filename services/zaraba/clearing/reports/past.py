"""Work out each account's margin and balance as they stood at the end of a trading day."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal

from sqlalchemy import Connection, func, select

from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.margin.calls import Standing, compare
from zaraba.clearing.margin.stored import AccountKey, margined_day, required_margins
from zaraba.clearing.tables import contracts, entries, instruments, margins, prices
from zaraba.rulebook.money import total


def standings_at(db: Connection, day: date) -> list[Standing]:
    days = {}
    for row in db.execute(select(contracts)).all():
        if latest := margined_day(row):
            known = [d for d in (latest, row.settled_day) if d is not None and d <= day]
            days[row.code] = known[0] if known else _last_settled(db, row.code, day)
    paid: dict[AccountKey, list[Decimal]] = defaultdict(list)
    tracked = set()
    posted = select(entries).where(entries.c.trading_day <= day, entries.c.member != CLEARING_HOUSE)
    for row in db.execute(posted):
        paid[row.member, row.account, row.currency].append(Decimal(row.amount))
        if row.kind == "collateral":
            tracked.add(row.member)
    held = {key: total(amounts) for key, amounts in paid.items()}
    return compare(required_margins(db, days, day), held, tracked)


def _last_settled(db: Connection, code: str, day: date) -> date:
    """A day on which nobody held the contract has no margins, so its prices must show it."""
    symbols = select(instruments.c.symbol).filter_by(contract=code)
    priced = select(func.max(prices.c.day)).where(
        prices.c.instrument.in_(symbols), prices.c.kind.in_(["daily", "final"]), prices.c.day <= day
    )
    margined = select(func.max(margins.c.trading_day)).where(
        margins.c.contract == code, margins.c.trading_day <= day
    )
    return max(db.scalar(query) or date.min for query in (priced, margined))
