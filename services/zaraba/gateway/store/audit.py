"""Search the audit trail, which holds every report, logon, refusal and action."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import tzinfo

from pydantic import TypeAdapter

from zaraba.api import AuditEntry, Fill, Order, Report
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.store.notes import Notes
from zaraba.gateway.store.recorded import RecorderPositions
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.errors import Refusal
from zaraba.storage.archive.stores import ArchiveError
from zaraba.storage.database import Database
from zaraba.storage.trail.keys import FILL_KINDS
from zaraba.storage.trail.rows import last_settled_number
from zaraba.storage.trail.search import Between, Condition, Entry, NotNull, find

PAGE = 1_000
MAX_RECORD_ROWS = 200_000
MAX_HISTORY_ROWS = 20_000
_BOOK_KINDS = ("accepted", "revised", "triggered", "filled", "cancelled", "taken_over")
ORDER_RECORD_KINDS = (*_BOOK_KINDS, "invalidated", "notice")
_ORDERS_AT_ONCE = 2_000
_REPORT = TypeAdapter(Report)

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Search:
    """Each field that is set narrows the search."""

    trader: str | None = None
    member: str | None = None
    instrument: str | None = None
    order_id: str | None = None
    kind: str | None = None
    since_ns: int | None = None
    until_ns: int | None = None
    after: int = 0


class Audit:
    def __init__(
        self,
        database: Database,
        recorders: RecorderPositions,
        now_ns: Callable[[], int],
        zone: tzinfo,
    ) -> None:
        self._database = database
        self._recorders = recorders
        self._zone = zone
        self.notes = Notes(database, recorders, now_ns)

    def note(
        self, kind: str, trader: str, text: str, instrument: str = "", order_id: str = ""
    ) -> None:
        """Record something that happened at the gateway."""
        self.notes.add(kind, trader, text, instrument, order_id)

    async def reports_after(self, scope: Scope, shard: str, serial: int) -> list[Report]:
        """Return a page of what has been recorded so far."""
        later = ("shard", [shard]), ("serial", Between(serial + 1))
        reports = await self._reports([*_within(scope), *later], PAGE)
        return sorted(reports, key=lambda report: report.serial)

    async def reports_numbered(self, shard: str, serials: Collection[int]) -> list[Report]:
        await self._recorders.reach({shard: max(serials)})
        numbered: list[Condition] = [("shard", [shard])]
        return await self._reports([*numbered, ("serial", serials)])

    async def has_answer(self, trader: str, order_ids: Sequence[str], request: str) -> bool:
        """An order waits for this, so the archive is left out. It has only closed days."""
        await self._recorders.wait_for(Scope(None, trader))
        answer = ("trader", [trader]), ("order_id", order_ids), ("request", [request])
        return bool(await self._find(answer, 1, newest_first=True, reads_archive=False))

    async def ended_order(self, trader: str, order_id: str) -> Order | None:
        await self._recorders.wait_for(Scope(None, trader))
        ended = ("trader", [trader]), ("order_id", [order_id]), ("ending", NotNull())
        reports = await self._latest(ended, 1)
        return reports[0].order if reports else None

    async def ended_orders(
        self, scope: Scope, search: Search, ending: str | None, limit: int
    ) -> list[Order]:
        await self._recorders.wait_for(scope)
        ended = "ending", [ending] if ending else NotNull()
        reports = await self._latest([*_matching(scope, search), ended], limit)
        return [report.order for report in reports if report.order]

    async def fills(self, scope: Scope, search: Search, limit: int) -> list[Fill]:
        await self._recorders.wait_for(scope)
        reports = await self._latest([*_matching(scope, search), ("kind", FILL_KINDS)], limit)
        return [report.fill for report in reports if report.fill]

    async def entered_orders(self, scope: Scope, search: Search) -> list[Report]:
        await self._recorders.wait_for(scope)
        entered = [*_matching(scope, search), ("kind", ORDER_RECORD_KINDS)]
        return await self._reports(entered, MAX_RECORD_ROWS + 1)

    async def history(self, scope: Scope, numbers: Collection[str]) -> list[Report]:
        await self._recorders.wait_for(scope)
        return await self._latest([*_within(scope), ("order_number", numbers)], MAX_HISTORY_ROWS)

    async def changes(self, shard: str, symbol: str, serials: range, limit: int) -> list[Report]:
        """The last `limit` changes to an instrument's book."""
        return await self._latest(_changes(shard, symbol, serials), limit)

    async def before_changes(
        self, shard: str, symbol: str, serials: range
    ) -> tuple[set[str], list[Report]]:
        """The orders that changed in that range, and the last report on each before it, if any."""
        changes = await self._find(_changes(shard, symbol, serials))
        changed = {entry.order_number or "" for entry in changes}
        entered = {entry.order_number for entry in changes if entry.kind == "accepted"}
        older, earlier = sorted(changed - entered), _changes(shard, symbol, range(serials.start))
        latest: dict[str | None, Entry] = {}
        for start in range(0, len(older), _ORDERS_AT_ONCE):
            some = "order_number", older[start : start + _ORDERS_AT_ONCE]
            latest |= {entry.order_number: entry for entry in await self._find([*earlier, some])}
        return changed, [_REPORT.validate_json(entry.detail) for entry in latest.values()]

    def time_of(self, report: Report) -> str:
        return format_time(report.time_ns, self._zone)

    async def search(self, scope: Scope, search: Search, limit: int) -> list[AuditEntry]:
        await self._recorders.wait_for(scope)
        if not self._database.is_away:
            await self.notes.flush()
        is_settled = "number", Between(high=await self._database.read(last_settled_number))
        found = await self._find([*_matching(scope, search), is_settled], limit)
        return [self._entry(entry) for entry in found]

    async def _latest(self, conditions: Sequence[Condition], limit: int) -> list[Report]:
        found = await self._find(conditions, limit, newest_first=True)
        return [_REPORT.validate_json(entry.detail) for entry in reversed(found)]

    async def _reports(
        self, conditions: Sequence[Condition], limit: int | None = None
    ) -> list[Report]:
        return [
            _REPORT.validate_json(entry.detail) for entry in await self._find(conditions, limit)
        ]

    async def _find(
        self, conditions: Sequence[Condition], limit: int | None = None, **how: bool
    ) -> list[Entry]:
        try:
            return await self._database.read(lambda db: find(db, conditions, limit, **how))
        except ArchiveError as error:
            raise archive_refusal(error) from error

    def _entry(self, entry: Entry) -> AuditEntry:
        text = sentence(_REPORT.validate_json(entry.detail)) if entry.shard else entry.detail
        time = format_time(entry.time_ns, self._zone)
        return AuditEntry(
            entry.number, time, entry.kind, entry.trader, entry.instrument, entry.order_id, text
        )


def archive_refusal(error: ArchiveError) -> Refusal:
    """Where the archive is, and what is wrong with it, are for the operator alone."""
    logger.error("%s", error)
    cause = "That reaches back into the archive, which cannot be read. Tell the exchange."
    return Refusal(Reason.UNAVAILABLE, cause)


def _changes(shard: str, symbol: str, serials: range) -> list[Condition]:
    in_range = "serial", Between(serials.start, serials.stop - 1)
    return [("shard", [shard]), in_range, ("instrument", [symbol]), ("kind", _BOOK_KINDS)]


def _within(scope: Scope) -> list[Condition]:
    if scope.trader is not None:
        return [("trader", scope.names)]
    return [] if scope.members is None else [("member", scope.members)]


def _matching(scope: Scope, search: Search) -> list[Condition]:
    conditions = _within(scope)
    for name in ("trader", "member", "instrument", "order_id", "kind"):
        if (value := getattr(search, name)) is not None:
            conditions.append((name, [value]))
    if search.after:
        conditions.append(("number", Between(min(search.after + 1, Between.high))))
    if search.since_ns is not None:
        conditions.append(("time_ns", Between(low=search.since_ns)))
    if search.until_ns is not None:
        conditions.append(("time_ns", Between(high=search.until_ns - 1)))
    return conditions


def _for_customer(code: str) -> str:
    return f" for customer {code}" if code else ""


def sentence(report: Report) -> str:
    order, fill = report.order, report.fill
    if notice := report.notice:
        terms = f"{notice.side} {notice.qty} at {notice.price}"
        terms += f" in trade {notice.trade}" if notice.trade else f" in order {notice.id}"
        terms += _for_customer(notice.customer or notice.carrier_customer)
        return f"{notice.kind} {notice.state}, from {notice.trader} to {notice.carrier}: {terms}"
    if report.rejection or order is None:
        why = report.rejection
        return f"{why.action} refused, {why.reason}: {why.message}" if why else ""
    if fill:
        terms = f"{fill.side} {fill.qty} at {fill.price} in trade {fill.trade}"
        return f"{terms}{_for_customer(fill.customer)}, {order.open_qty} left; order {order.number}"
    terms = (
        f"{order.side} {order.qty} at {'market' if order.price is None else order.price}, "
        f"{order.tif}, {order.account} {order.customer}"
    ).rstrip()
    notes = [
        order.trigger is not None and f"trigger {order.trigger}",
        order.cancel_cause,
        report.previous_id and f"was {report.previous_id}",
        f"order {order.number}",
    ]
    return "; ".join([terms, *(note for note in notes if isinstance(note, str) and note)])
