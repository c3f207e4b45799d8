"""The queue of surveillance alerts, and what analysts have made of each."""

from __future__ import annotations

import asyncio
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from decimal import Decimal
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import Row, func, select

from zaraba import api
from zaraba.gateway.store.database import Database
from zaraba.gateway.store.tables import alerts
from zaraba.messages.alerts import AlertRaised
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.storage.sql import insert_new

_ALERT = TypeAdapter(api.Alert)
_BOOK = TypeAdapter(list[api.BookEntry])


class Alerts:
    def __init__(self, database: Database, zone: tzinfo) -> None:
        self._database = database
        self._zone = zone
        self.counts: Counter[tuple[str, str]] = Counter()  # By kind and state, as last counted.

    def record(
        self, shard: str, sequence: int, raised: Sequence[AlertRaised]
    ) -> asyncio.Future[None]:
        """Any gateway may record an alert, and again after a restart. It is kept once."""
        rows = [self._row(shard, n, alert) for n, alert in enumerate(raised, sequence + 1)]
        return self._database.write(lambda db: insert_new(db, alerts, rows), insist=True)

    async def latest(self, limit: int, **equal: str | None) -> list[api.Alert]:
        columns = [column for column in alerts.c if column is not alerts.c.book]
        query = select(*columns).filter_by(**{n: v for n, v in equal.items() if v is not None})
        query = query.order_by(alerts.c.time_ns.desc(), alerts.c.id.desc()).limit(limit)
        return [
            _alert(row) for row in await self._database.read(lambda db: db.execute(query).all())
        ]

    async def get(self, alert_id: str) -> tuple[api.Alert, list[api.BookEntry]]:
        """With the instrument's best orders as it was raised."""
        query = select(alerts).filter_by(id=alert_id)
        row = await self._database.read(lambda db: db.execute(query).first())
        if row is None:
            raise Refusal(Reason.UNKNOWN_ORDER, f"There is no alert {quoted(alert_id)}.")
        return _alert(row), _BOOK.validate_json(row.book)

    async def change(
        self, alert_id: str, analyst: str, state: api.AlertState, note: str
    ) -> api.Alert:
        if state is api.AlertState.CLOSED and not note.strip():
            raise Refusal(Reason.INVALID, "An alert is closed with a note. Say what was found.")
        update = alerts.update().filter_by(id=alert_id).values(state=state, analyst=analyst)
        update = update.values(note=note) if note else update
        await self._database.write(lambda db: db.execute(update))
        return (await self.get(alert_id))[0]

    async def count(self) -> None:
        query = select(alerts.c.kind, alerts.c.state, func.count()).group_by("kind", "state")
        rows = await self._database.read(lambda db: db.execute(query).all())
        self.counts = Counter({(kind, state): count for kind, state, count in rows})

    def _row(self, shard: str, number: int, alert: AlertRaised) -> dict[str, Any]:
        told = api.Alert(
            f"{shard}.{number}",
            format_time(alert.time_ns, self._zone),
            alert.kind,
            alert.member,
            alert.instrument,
            alert.detail,
            [
                api.CitedOrder(f"{shard}.{o.order_number}", o.trader, o.order_id)
                for o in alert.orders
            ],
            api.LogRange(shard, alert.first_sequence, alert.last_sequence),
            {threshold.name: threshold.value for threshold in alert.thresholds},
        )
        book = [
            api.BookEntry(
                f"{shard}.{o.order_number}", o.trader, o.order_id, o.side, Decimal(o.price), o.lots
            )
            for o in alert.book
        ]
        row = {
            name: getattr(told, name)
            for name in ("id", "kind", "member", "state", "note", "analyst")
        }
        return row | {
            "time_ns": alert.time_ns,
            "detail": _ALERT.dump_json(told).decode(),
            "book": _BOOK.dump_json(book).decode(),
        }


def _alert(row: Row[Any]) -> api.Alert:
    raised = _ALERT.validate_json(row.detail)
    return replace(raised, state=api.AlertState(row.state), note=row.note, analyst=row.analyst)
