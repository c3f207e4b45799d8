"""Notice a shard that has stopped answering, so that orders do not pile up to trade much later."""

from __future__ import annotations

import asyncio
import time
from collections import defaultdict

from zaraba.bus.metrics import Timings
from zaraba.gateway.shards.dispatch import Dispatcher, new_request
from zaraba.messages.commands import Ping
from zaraba.rulebook.errors import Refusal

INTERVAL_SECONDS = 2.0
RETRY_SECONDS = 0.5


class ShardHealth:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self.round_trips: dict[str, Timings] = defaultdict(Timings)

    async def watch(self, shard: str) -> None:
        while True:
            await self.take(shard)
            is_silent = shard in self._dispatcher.silent
            await asyncio.sleep(RETRY_SECONDS if is_silent else INTERVAL_SECONDS)

    async def take(self, shard: str) -> None:
        dispatcher, started = self._dispatcher, time.perf_counter()
        try:
            await dispatcher.gather([shard], Ping(0, new_request()), even_if_resting=True)
        except Refusal:
            dispatcher.silent.add(shard)
        else:
            dispatcher.silent.discard(shard)
            self.round_trips[shard].observe(time.perf_counter() - started)
