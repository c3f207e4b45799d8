"""Keep a running total of the variation that each account has been paid in each cross pair.

Each day is converted at its own rate, so the total cannot be worked out from a position's cost.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal

from sqlalchemy import ColumnElement, Connection, select

from zaraba.clearing.average_cost import Holding
from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.tables import entries, settings, variations
from zaraba.rulebook.money import EXACT, money_text
from zaraba.rulebook.settings.venue import Venue
from zaraba.storage.sql import upsert


def keep_variations(db: Connection, venue: Venue, shard: str, sequence: int) -> None:
    """Bring the totals up to an event, whose own entries must all have been posted."""
    if pairs := [c.code for c in venue.contracts.values() if c.converted_by and c.shard == shard]:
        rows = [
            {"instrument": s, "member": m, "account": a, "amount": money_text(amount)}
            for (s, m, a), amount in _totals(db, shard, pairs).items()
        ]
        upsert(db, variations, rows)
        upsert(db, settings, [{"name": f"variations.{shard}", "value": sequence}])


def variation_until(db: Connection, shard: str, pair: str, day: date) -> dict[Holding, Decimal]:
    totals = _totals(db, shard, [pair])
    later = (entries.c.instrument == pair) & (entries.c.trading_day > day)
    for holding, amount in _paid(db, later):
        totals[holding] = EXACT.subtract(totals[holding], amount)
    return totals


def _totals(db: Connection, shard: str, pairs: Collection[str]) -> dict[Holding, Decimal]:
    totals: dict[Holding, Decimal] = defaultdict(Decimal)
    for row in db.execute(select(variations).where(variations.c.instrument.in_(pairs))):
        totals[row.instrument, row.member, row.account] = Decimal(row.amount)
    done = db.scalar(select(settings.c.value).filter_by(name=f"variations.{shard}")) or 0
    # The instrument is tested here, so that the database reads only the newest entries.
    for holding, amount in _paid(db, (entries.c.shard == shard) & (entries.c.sequence > done)):
        if holding[0] in pairs:
            totals[holding] = EXACT.add(totals[holding], amount)
    return totals


def _paid(db: Connection, wanted: ColumnElement[bool]) -> list[tuple[Holding, Decimal]]:
    paid = select(entries).filter_by(kind="variation").where(entries.c.member != CLEARING_HOUSE)
    return [
        ((row.instrument, row.member, row.account), Decimal(row.amount))
        for row in db.execute(paid.where(wanted))
    ]
