"""Find what a session once sent. A report is made again from the audit trail, byte for byte."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import Connection, select

from zaraba.bus.log import LogError
from zaraba.gateway.fix.application.execution_reports import send_report
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.store.audit import Audit
from zaraba.messages.codec import SESSIONS
from zaraba.order_reports.conversion import report_record
from zaraba.storage.database import Database
from zaraba.storage.tables import sent_messages, sent_reports

RESEND_PAGE = 1_000


class _Sent(NamedTuple):
    shard: str
    serial: int
    sent_ns: int


async def sent_page(
    database: Database, audit: Audit, session: Session, numbers: range
) -> tuple[range, list[tuple[int, bytes]]]:
    """Return the first part of `numbers`, and the messages in it that a resend repeats."""
    found = await database.read(lambda db: _read(db, session.their_id, numbers))
    chosen = sorted(found)[:RESEND_PAGE]
    stop = chosen[-1] + 1 if len(chosen) == RESEND_PAGE else numbers.stop
    messages = {n: data for n in chosen if isinstance(data := found[n], bytes)}
    wanted: dict[str, dict[int, tuple[int, int]]] = defaultdict(dict)
    for number in chosen:
        if isinstance(sent := found[number], _Sent):
            wanted[sent.shard][sent.serial] = number, sent.sent_ns
    scratch = Session(session.our_id, session.their_id, 0)
    for shard, serials in wanted.items():
        for report in await audit.reports_numbered(shard, list(serials)):
            scratch.next_out, scratch.now_ns = serials.pop(report.serial)
            send_report(scratch, report_record(report))
        # What a bounded history has let go of is passed over as a gap.
        if serials and not await database.setting("has_forgotten"):
            raise LogError(f"The audit trail lacks the report {shard}.{min(serials)}.")
    messages |= {message.number: message.data for message in scratch.outbox}
    return range(numbers.start, stop), sorted(messages.items())


def _read(db: Connection, trader: str, numbers: range) -> dict[int, bytes | _Sent]:
    """Return at least a page of each kind of message, where there are that many."""
    found: dict[int, bytes | _Sent] = {}
    last, after = sent_reports.c.last_number, numbers.start - 1
    rows = select(last, sent_reports.c.runs).filter_by(trader=trader).order_by(last).limit(4)
    while len(found) < RESEND_PAGE and after < numbers.stop - 1:
        if not (page := db.execute(rows.where(last > after)).all()):
            break
        after = page[-1].last_number
        for run in (run for row in page for run in SESSIONS.decode(row.runs).messages[0].runs):
            for number, serial in enumerate(run.serials, run.first_number):
                if number in numbers:
                    found[number] = _Sent(run.shard, serial, run.sent_ns)
    kept = sent_messages.c.number
    query = select(kept, sent_messages.c.message).filter_by(trader=trader).order_by(kept)
    query = query.where(kept.between(numbers.start, numbers.stop - 1)).limit(RESEND_PAGE)
    return found | {row.number: row.message for row in db.execute(query)}
