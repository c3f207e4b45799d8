"""Save FIX sessions in the database, so that little of the journal need ever be read again."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace

from sqlalchemy import Connection, select

from zaraba.gateway.access.session_leases import Claim
from zaraba.messages.codec import SESSIONS
from zaraba.messages.sessions import JournalEntryBatch, SessionStep
from zaraba.storage.database import Database
from zaraba.storage.scripts import IF_NEW, Script
from zaraba.storage.tables import connections, sent_messages, sent_reports

Barrier = Callable[[], Awaitable[None]]
_IS_HELD = "EXISTS (SELECT 1 FROM connections WHERE trader = ? AND fence = ?)"
_UPDATE = (
    "UPDATE connections SET next_in = ?, next_out = ?, era = ?, reported = ?, journal_offset = ?, "
    "journal_fence = ?, journal_step = ? WHERE trader = ? AND fence = ?"
)


async def save_checkpoint(
    database: Database, claims: Sequence[Claim], journal_offset: int | None, barrier: Barrier
) -> list[Claim]:
    """Save the sessions as they stand, and return those that another gateway has taken.

    Their later steps must all lie at or after `journal_offset`. None says that there will be none.
    """
    copies = [replace(claim, unsaved=list(claim.unsaved)) for claim in claims]
    await barrier()
    fences = await database.write(lambda db: _write(db, copies, journal_offset))
    for claim, copy in zip(claims, copies, strict=True):
        claim.journal_offset, claim.saved_era = journal_offset, copy.era
        if claim.era == copy.era:  # Otherwise a reset has dropped those steps already.
            del claim.unsaved[: len(copy.unsaved)]
    return [claim for claim in claims if fences[claim.trader] != claim.fence]


def _write(db: Connection, claims: list[Claim], journal_offset: int | None) -> dict[str, int]:
    with Script(db) as script:
        for claim in sorted(claims, key=lambda claim: claim.trader):
            reported = None if claim.reported is None else json.dumps(claim.reported)
            numbers = claim.next_in, claim.next_out, claim.era, reported
            place = journal_offset, claim.journal_fence, claim.journal_step
            script.execute(_UPDATE, *numbers, *place, claim.trader, claim.fence)
            _keep_sent(script, claim)
    saved = connections.c.trader.in_([claim.trader for claim in claims])
    rows = db.execute(select(connections.c.trader, connections.c.fence).where(saved))
    return {row.trader: row.fence for row in rows}


def _keep_sent(script: Script, claim: Claim) -> None:
    trader, held = claim.trader, (_IS_HELD, claim.trader, claim.fence)
    for table in (sent_messages, sent_reports) if claim.era != claim.saved_era else ():
        deleting = f"DELETE FROM {table.name} WHERE trader = ? AND {_IS_HELD}"
        script.execute(deleting, trader, trader, claim.fence)
    kept = [message for step in claim.unsaved for message in step.kept]
    values = [value for one in kept for value in (trader, one.number, one.text.encode())]
    script.insert(sent_messages, sent_messages.columns.keys(), values, IF_NEW, held)
    if runs := [run for step in claim.unsaved for run in step.runs]:
        merged = SessionStep(trader, claim.fence, 0, claim.next_in, claim.next_out, runs, [])
        last_number = runs[-1].first_number + len(runs[-1].serials) - 1
        row = trader, last_number, SESSIONS.encode(JournalEntryBatch([merged]))
        script.insert(sent_reports, sent_reports.columns.keys(), row, IF_NEW, held)
