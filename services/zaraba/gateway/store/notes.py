"""Add what happens at this gateway to the audit trail: logons, refusals and actions."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy import Connection

from zaraba.bus.log import LogError
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.store.recorded import RecorderPositions
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import MAX_NAME_LENGTH, member_of
from zaraba.storage.database import Database
from zaraba.storage.scripts import Script
from zaraba.storage.trail.rows import append_to_trail

MAX_UNSAVED_NOTES = 100_000  # They are held in memory while the database is away.
_PATIENCE_SECONDS = 1.0
_COLUMNS = ("trader", "member", "instrument", "order_id", "time_ns", "kind", "request", "detail")
logger = logging.getLogger(__name__)


class Notes:
    def __init__(
        self, database: Database, recorders: RecorderPositions, now_ns: Callable[[], int]
    ) -> None:
        self._database = database
        self._recorders = recorders
        self._now_ns = now_ns
        self._values: list[object] = []
        self._saved: asyncio.Event | None = None  # It is set once `_values` are.
        self._saving: asyncio.Event | None = None
        self._writer: asyncio.Task[None] | None = None

    def add(self, kind: str, trader: str, text: str, instrument: str, order_id: str) -> None:
        if len(self._values) >= MAX_UNSAVED_NOTES * len(_COLUMNS):
            logger.error("An audit entry was not saved: too many are waiting for the database.")
            return
        names = trader, member_of(trader), instrument, order_id
        self._values += [name[:MAX_NAME_LENGTH] for name in names]
        self._values += self._now_ns(), kind, "", text
        self._saved = self._saved or asyncio.Event()
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write_all())

    async def flush(self) -> None:
        """Wait for the notes made so far."""
        if last := self._saved or self._saving:
            await last.wait()

    async def _write_all(self) -> None:
        while self._saved is not None:
            values, self._values = self._values, []
            self._saving, self._saved = self._saved, None
            try:
                # A note should follow the reports that came before it, but need not wait for ever.
                with suppress(Refusal, LogError):
                    latest = self._recorders.latest(Scope(None))
                    await self._recorders.reach(latest, _PATIENCE_SECONDS)
                await self._write(values)
            except LogError as error:
                logger.error(
                    "%d audit entries were not saved: %s", len(values) // len(_COLUMNS), error
                )
            finally:
                self._saving.set()

    async def _write(self, values: list[object]) -> None:
        def write(db: Connection) -> None:
            with Script(db) as script:
                append_to_trail(script, _COLUMNS, values)

        await self._database.write(write, insist=True)
