"""Wait until the recorders have written what a query must see."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Mapping

from sqlalchemy import select

from zaraba.gateway.access.rights import Scope
from zaraba.gateway.shards.follower import ShardView
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.storage.database import Database
from zaraba.storage.tables import recorded

WAIT_SECONDS = 10.0
_LOOK_SECONDS = 0.02


class RecorderPositions:
    def __init__(self, database: Database, views: Mapping[str, ShardView]) -> None:
        self._database = database
        self._views = views
        self._serials: dict[str, int] = {}
        self._looking = asyncio.Lock()
        # Where the recorders are in this process, it cuts their rest short and waits for them.
        self.hurry: Callable[[], Awaitable[None]] | None = None

    def latest(self, scope: Scope) -> dict[str, int]:
        return {shard: view.latest_serial(scope) for shard, view in self._views.items()}

    async def wait_for(self, scope: Scope) -> None:
        """Wait for every report within a scope that this gateway has followed."""
        await self.reach(self.latest(scope))

    async def reach(self, serials: Mapping[str, int], seconds: float | None = None) -> None:
        try:
            async with asyncio.timeout(seconds or WAIT_SECONDS):
                while self._behind(serials):
                    async with self._looking:  # One look serves all who wait.
                        await self._look(serials)
        except TimeoutError:
            shards = ", ".join(self._behind(serials) or serials)
            cause = f"The recorder of {shards} is behind, so the past is not all known yet."
            raise Refusal(Reason.UNAVAILABLE, f"{cause} Try again shortly.") from None

    async def _look(self, serials: Mapping[str, int]) -> None:
        if not self._behind(serials):
            return
        if self.hurry is not None:
            await self.hurry()
        rows = await self._database.read(lambda db: db.execute(select(recorded)).all())
        self._serials = {row.shard: row.serial for row in rows}
        if self._behind(serials):
            await asyncio.sleep(_LOOK_SECONDS)

    def _behind(self, serials: Mapping[str, int]) -> list[str]:
        return [shard for shard, n in serials.items() if n > self._serials.get(shard, -1)]
