"""Work out each account's margin and balance as they stood at the end of a trading day."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from sqlalchemy import Connection, func, select

from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.tables import contracts, entries, instruments, margins, prices
from zaraba.rulebook.money import total

_Account = tuple[str, str, str]


def standings_at(
    db: Connection, day: date
) -> Iterator[tuple[str, str, str, Decimal, Decimal, Decimal, bool]]:
    """Yield the member, account, currency, margin, balance, call, and whether it was tracked."""
    required: dict[_Account, list[Decimal]] = defaultdict(list)
    for code, settled_day in db.execute(select(contracts.c.code, contracts.c.settled_day)).all():
        if settled_day is not None:
            margined = settled_day if settled_day <= day else _last_settled(db, code, day)
            for row in db.execute(select(margins).filter_by(contract=code, trading_day=margined)):
                required[row.member, row.account, row.currency].append(Decimal(row.amount))
    paid: dict[_Account, list[Decimal]] = defaultdict(list)
    tracked = set()
    posted = select(entries).where(entries.c.trading_day <= day, entries.c.member != CLEARING_HOUSE)
    for row in db.execute(posted):
        paid[row.member, row.account, row.currency].append(Decimal(row.amount))
        if row.kind == "collateral":
            tracked.add(row.member)
    for key in sorted({*required, *paid}):
        margin, balance = total(required[key]), total(paid[key])
        call = max(Decimal(0), total([margin, balance.copy_negate()]))
        yield *key, margin, balance, call, key[0] in tracked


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
