"""The queue of surveillance alerts, and what analysts have made of each."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import Row, func, select

from zaraba import api
from zaraba.gateway.store.recorded import RecorderPositions
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.storage.database import Database
from zaraba.storage.tables import alerts

_ALERT = TypeAdapter(api.Alert)
_BOOK = TypeAdapter(list[api.BookEntry])


class Alerts:
    def __init__(self, database: Database, recorders: RecorderPositions) -> None:
        self._database = database
        self._recorders = recorders
        self.counts: Counter[tuple[str, str]] = Counter()  # By kind and state, as last counted.

    async def latest(self, limit: int, **equal: str | None) -> list[api.Alert]:
        if self._recorders.hurry is not None:
            await self._recorders.hurry()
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


def _alert(row: Row[Any]) -> api.Alert:
    raised = _ALERT.validate_json(row.detail)
    return replace(raised, state=api.AlertState(row.state), note=row.note, analyst=row.analyst)
