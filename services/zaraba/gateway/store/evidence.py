"""An alert's evidence: the book as it was, step by step, from the audit trail.

The alert holds the book at its end. Orders that changed on the way are put back as they were.
"""

from __future__ import annotations

from zaraba import api
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.store.audit import Audit, sentence
from zaraba.order_reports.reporter import SERIALS_IN_EVENT

MOST_STEPS = 2_000


async def evidence_for(audit: Audit, alert: api.Alert, book: list[api.BookEntry]) -> api.Evidence:
    shard, end = alert.log.shard, (alert.log.last + 1) * SERIALS_IN_EVENT
    history = await audit.history(Scope(None), [order.number for order in alert.orders])
    start = min([alert.log.first * SERIALS_IN_EVENT, *(report.serial for report in history)])
    where = shard, alert.instrument
    reports = await audit.changes(*where, range(start, end), MOST_STEPS + 1)
    is_whole = len(reports) <= MOST_STEPS
    fills = [report.serial for report in history if report.fill and report.serial < end]
    if not is_whole and fills and fills[-1] < reports[0].serial:
        reports = await audit.changes(*where, range(start, fills[-1] + 1), MOST_STEPS)
    reports = reports[-MOST_STEPS:]
    changed, before = await audit.before_changes(
        *where, range(reports[0].serial if reports else end, end)
    )
    opening = [entry for entry in book if entry.number not in changed]
    opening += [entry for report in before if (entry := step_of(audit, report).order).qty]
    return api.Evidence(
        alert,
        sorted(opening, key=lambda entry: int(entry.number.rpartition(".")[2])),
        [step_of(audit, report) for report in reports],
        [step_of(audit, report) for report in history],
        is_whole,
    )


def step_of(audit: Audit, report: api.Report) -> api.Step:
    order = report.order
    assert order is not None, "a step is a change to an order"
    qty = 0 if order.is_dormant else order.open_qty
    entry = api.BookEntry(order.number, order.trader, order.id, order.side, order.price, qty)
    sequence = report.serial // SERIALS_IN_EVENT
    return api.Step(audit.time_of(report), sequence, report.kind, sentence(report), entry)
