"""Work out the margin calls that follow from each account's margin and balance."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import Connection, select

from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.margin.stored import AccountKey, margined_day, required_margins
from zaraba.clearing.tables import balances, contracts
from zaraba.rulebook.money import total


class Standing(NamedTuple):
    member: str
    account: str
    currency: str
    margin: Decimal
    balance: Decimal
    call: Decimal
    is_tracked: bool

    @property
    def key(self) -> AccountKey:
        return self.member, self.account, self.currency


def standings(db: Connection) -> list[Standing]:
    """Compare each account's latest margin with its balance of collateral and payments."""
    days = {row.code: day for row in db.execute(select(contracts)) if (day := margined_day(row))}
    rows = db.execute(select(balances).where(balances.c.member != CLEARING_HOUSE)).all()
    held = {(row.member, row.account, row.currency): Decimal(row.amount) for row in rows}
    tracked = {row.member for row in rows if row.is_tracked}
    return compare(required_margins(db, days, date.max), held, tracked)


def compare(
    required: Mapping[AccountKey, Decimal],
    held: Mapping[AccountKey, Decimal],
    tracked: Collection[str],
) -> list[Standing]:
    found = []
    for key in sorted({*required, *held}):
        margin, balance = required.get(key, Decimal(0)), held.get(key, Decimal(0))
        call = max(Decimal(0), total([margin, balance.copy_negate()]))
        found.append(Standing(*key, margin, balance, call, key[0] in tracked))
    return found
