"""Search the audit trail, which holds every report, logon, refusal and action."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, Row, Select, func, select, true

from zaraba.api import AuditEntry, Fill, Order, Report
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.store.notes import Notes
from zaraba.gateway.store.recorded import RecorderPositions
from zaraba.rulebook.calendar.times import format_time
from zaraba.storage.database import Database
from zaraba.storage.tables import audit
from zaraba.storage.trail import last_settled_number

PAGE = 1_000
MAX_RECORD_ROWS = 200_000
MAX_HISTORY_ROWS = 20_000
_BOOK_KINDS = ("accepted", "revised", "triggered", "filled", "cancelled", "taken_over")
ORDER_RECORD_KINDS = (*_BOOK_KINDS, "invalidated", "notice")
_REPORT = TypeAdapter(Report)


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
        query = _within(scope).where(audit.c.shard == shard, audit.c.serial > serial)
        return await self._reports(query.order_by(audit.c.serial).limit(PAGE))

    async def reports_numbered(self, shard: str, serials: Collection[int]) -> list[Report]:
        await self._recorders.reach({shard: max(serials)})
        query = select(audit).where(audit.c.shard == shard, audit.c.serial.in_(serials))
        return await self._reports(query)

    async def has_answer(self, trader: str, order_ids: Sequence[str], request: str) -> bool:
        await self._recorders.wait_for(Scope(None, trader))
        query = select(audit).filter_by(trader=trader, request=request)
        return bool(await self._rows(query.where(audit.c.order_id.in_(order_ids)).limit(1)))

    async def ended_order(self, trader: str, order_id: str) -> Order | None:
        await self._recorders.wait_for(Scope(None, trader))
        query = (
            select(audit)
            .filter_by(trader=trader, order_id=order_id)
            .where(audit.c.ending.is_not(None))
        )
        reports = await self._reports(query.order_by(audit.c.number.desc()).limit(1))
        return reports[0].order if reports else None

    async def ended_orders(
        self, scope: Scope, search: Search, ending: str | None, limit: int
    ) -> list[Order]:
        await self._recorders.wait_for(scope)
        ended = audit.c.ending == ending if ending else audit.c.ending.is_not(None)
        reports = await self._latest(_matching(scope, search).where(ended), limit)
        return [report.order for report in reports if report.order]

    async def fills(self, scope: Scope, search: Search, limit: int) -> list[Fill]:
        await self._recorders.wait_for(scope)
        reports = await self._latest(
            _matching(scope, search).where(audit.c.kind.in_(["filled", "invalidated"])), limit
        )
        return [report.fill for report in reports if report.fill]

    async def entered_orders(self, scope: Scope, search: Search) -> list[Report]:
        await self._recorders.wait_for(scope)
        query = _matching(scope, search).where(audit.c.kind.in_(ORDER_RECORD_KINDS))
        return await self._reports(query.order_by(audit.c.number).limit(MAX_RECORD_ROWS + 1))

    async def history(self, scope: Scope, numbers: Collection[str]) -> list[Report]:
        await self._recorders.wait_for(scope)
        return await self._latest(
            _within(scope).where(audit.c.order_number.in_(numbers)), MAX_HISTORY_ROWS
        )

    async def changes(self, shard: str, symbol: str, serials: range, limit: int) -> list[Report]:
        """The last `limit` changes to an instrument's book."""
        query = select(audit).where(_changes(shard, symbol, serials))
        return (await self._reports(query.order_by(audit.c.serial.desc()).limit(limit)))[::-1]

    async def before_changes(
        self, shard: str, symbol: str, serials: range
    ) -> tuple[set[str], list[Report]]:
        """The orders that changed in that range, and the last report on each before it, if any."""
        changed = select(audit.c.order_number).where(_changes(shard, symbol, serials)).distinct()
        earlier = select(func.max(audit.c.number)).where(
            audit.c.order_number.in_(changed.correlate(None)),
            audit.c.serial < serials.start,
            audit.c.kind.in_(_BOOK_KINDS),
        )
        latest = earlier.group_by(audit.c.order_number).correlate(None)
        numbers = {row.order_number for row in await self._rows(changed)}
        return numbers, await self._reports(select(audit).where(audit.c.number.in_(latest)))

    def time_of(self, report: Report) -> str:
        return format_time(report.time_ns, self._zone)

    async def search(self, scope: Scope, search: Search, limit: int) -> list[AuditEntry]:
        await self._recorders.wait_for(scope)
        if not self._database.is_away:
            await self.notes.flush()
        is_settled = audit.c.number <= await self._database.read(last_settled_number)
        query = _matching(scope, search).where(is_settled)
        rows = await self._rows(query.order_by(audit.c.number).limit(limit))
        return [self._entry(row) for row in rows]

    async def _latest(self, query: Select[Any], limit: int) -> list[Report]:
        return (await self._reports(query.order_by(audit.c.number.desc()).limit(limit)))[::-1]

    async def _reports(self, query: Select[Any]) -> list[Report]:
        return [_REPORT.validate_json(row.detail) for row in await self._rows(query)]

    async def _rows(self, query: Select[Any]) -> Sequence[Row[Any]]:
        return await self._database.read(lambda db: db.execute(query).all())

    def _entry(self, row: Row[Any]) -> AuditEntry:
        text = sentence(_REPORT.validate_json(row.detail)) if row.shard else row.detail
        time = format_time(row.time_ns, self._zone)
        return AuditEntry(
            row.number, time, row.kind, row.trader, row.instrument, row.order_id, text
        )


def _changes(shard: str, symbol: str, serials: range) -> ColumnElement[bool]:
    in_range = audit.c.serial.between(serials.start, serials.stop - 1)
    in_book = (audit.c.instrument == symbol) & audit.c.kind.in_(_BOOK_KINDS)
    return (audit.c.shard == shard) & in_range & in_book


def _within(scope: Scope) -> Select[Any]:
    seen: ColumnElement[bool] = true()
    if scope.trader is not None:
        seen = audit.c.trader.in_(scope.names)
    elif scope.members is not None:
        seen = audit.c.member.in_(scope.members)
    return select(audit).where(seen)


def _matching(scope: Scope, search: Search) -> Select[Any]:
    names = ("trader", "member", "instrument", "order_id", "kind")
    equal = {name: value for name in names if (value := getattr(search, name)) is not None}
    query = _within(scope).filter_by(**equal).where(audit.c.number > search.after)
    if search.since_ns is not None:
        query = query.where(audit.c.time_ns >= search.since_ns)
    return query if search.until_ns is None else query.where(audit.c.time_ns < search.until_ns)


def sentence(report: Report) -> str:
    order, fill = report.order, report.fill
    if notice := report.notice:
        terms = f"{notice.side} {notice.qty} at {notice.price}"
        terms += f" in trade {notice.trade}" if notice.trade else f" in order {notice.id}"
        return f"{notice.kind} {notice.state}, from {notice.trader} to {notice.carrier}: {terms}"
    if report.rejection or order is None:
        why = report.rejection
        return f"{why.action} refused, {why.reason}: {why.message}" if why else ""
    if fill:
        return (
            f"{fill.side} {fill.qty} at {fill.price} in trade {fill.trade}, "
            f"{order.open_qty} left; order {order.number}"
        )
    terms = (
        f"{order.side} {order.qty} at {'market' if order.price is None else order.price}, "
        f"{order.tif}, {order.account}"
    )
    notes = [
        order.trigger is not None and f"trigger {order.trigger}",
        order.cancel_cause,
        report.previous_id and f"was {report.previous_id}",
        f"order {order.number}",
    ]
    return "; ".join([terms, *(note for note in notes if isinstance(note, str) and note)])
