"""The services behind the gateway, all in one process: for a replay, and for `zaraba up`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sqlalchemy import Engine

from zaraba.bus.group import Group
from zaraba.bus.log import Log
from zaraba.bus.runner import Runner
from zaraba.bus.snapshots import SnapshotStore
from zaraba.bus.topics import topics_of
from zaraba.clearing.service import ClearingService
from zaraba.implied.service import ImpliedService
from zaraba.matching.service import MatchingService
from zaraba.messages.exclusions import CommandExcluded
from zaraba.settlement.service import SettlementService
from zaraba.surveillance.service import SurveillanceService


class Services:
    def __init__(
        self,
        log: Log,
        group: Group,
        database: Engine,
        store_for: Callable[[str], SnapshotStore | None] = lambda service: None,
        defers_trades: bool = False,
    ) -> None:
        self._log = log
        self._group = group
        self._database = database
        self._store_for = store_for
        self._defers_trades = defers_trades
        self._clearing: Runner | None = None
        self.shards: dict[str, MatchingService] = {}
        self.rest_seconds = 0.0  # Between the rounds of a service that no trader waits for.

    async def start(
        self, shards: Sequence[str], exclusions: Sequence[CommandExcluded] = ()
    ) -> None:
        await self._log.create([topic.name for shard in shards for topic in topics_of(shard)])
        for shard in shards:
            matching = self.shards[shard] = MatchingService(shard, exclusions)
            for prompt in (matching, ImpliedService(shard)):
                self._group.start(prompt, self._store_for(prompt.name))
            for slow in (SettlementService(shard), SurveillanceService(shard)):
                self._group.start(slow, self._store_for(slow.name)).rest_seconds = self.rest_seconds
        if self._clearing is not None:
            await self._group.stop(self._clearing)
        clearing = ClearingService(list(self.shards), self._database, self._defers_trades)
        # Nothing here reads its position, so it need commit only what it books.
        clearing.ledger.every_messages = SnapshotStore.every_messages
        self._clearing = self._group.start(clearing, clearing.ledger)
        self._clearing.rest_seconds = self.rest_seconds
