"""Keep a bounded history: the latest entries of the audit trail, and little else from before them.

It is for a market that has no archive and needs none, such as a simulated one.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable

from sqlalchemy import Connection, select

from zaraba.clearing import old_trades
from zaraba.files.venues import rulebook_from
from zaraba.messages.snapshots import Snapshot
from zaraba.retention.coverage import first_needed
from zaraba.retention.days import TradingDays
from zaraba.retention.trail import count_blocks, forget_oldest_block
from zaraba.runtime.stores import Stores
from zaraba.storage import tables
from zaraba.storage.sql import one_moment
from zaraba.storage.trail.blocks import BLOCK_ENTRIES

SIMULATED_ENTRIES = 1_000_000
LOOK_SECONDS = 5.0
_SLACK = 0.05  # The trail outgrows its bound by this share, so that the work is done seldom.


async def keep_bounded(stores: Stores, oldest_snapshot: Callable[[str], Snapshot | None]) -> None:
    while True:
        await asyncio.sleep(LOOK_SECONDS)
        await forget(stores, oldest_snapshot)


async def forget(stores: Stores, oldest_snapshot: Callable[[str], Snapshot | None]) -> None:
    database = stores.database
    if not (entries := await database.setting("history")):  # It is 0 where all is kept.
        return
    kept = -(-entries // BLOCK_ENTRIES)
    if (excess := await database.read(count_blocks) - kept) <= kept * _SLACK:
        return
    await database.set(has_forgotten=True)
    for _ in range(excess):
        time_ns = await database.write(forget_oldest_block)
    await database.write(lambda db: _forget_with_trail(db, time_ns, entries))
    rulebook = rulebook_from(await database.setting("venue"))
    for topic, offset in (await first_needed(stores, rulebook.venue, oldest_snapshot)).items():
        await stores.log.drop(topic, offset)

    def sum_trades() -> None:
        with one_moment(stores.ledger) as db:
            final, forgotten = old_trades.last_final_day(db), TradingDays(rulebook).at(time_ns)
            days = old_trades.days_with_trades(db, min(final, forgotten)) if final else []
        for day in days:
            old_trades.replace_by_sums(stores.ledger, day, [])

    await asyncio.to_thread(sum_trades)


def _forget_with_trail(db: Connection, time_ns: int, messages_kept: int) -> None:
    """An alert is nothing without its evidence, and a resend nothing without its reports."""
    db.execute(tables.alerts.delete().where(tables.alerts.c.time_ns <= time_ns))
    for session in db.execute(select(tables.connections)).all():
        for number in (tables.sent_reports.c.last_number, tables.sent_messages.c.number):
            sent = tables.metadata.tables[number.table.name].delete()
            is_old = number < session.next_out - messages_kept
            db.execute(sent.filter_by(trader=session.trader).where(is_old))
