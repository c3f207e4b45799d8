"""Notice a shard that has stopped answering, so that orders do not pile up to trade much later."""

from __future__ import annotations

import asyncio
import time
from collections import defaultdict

from zaraba.bus.metrics import Timings
from zaraba.gateway.dispatch import Dispatcher, new_request
from zaraba.messages.commands import Ping
from zaraba.rulebook.errors import Refusal

INTERVAL_SECONDS = 0.5


class Pulse:
    """It pings only a shard that has been sent something, so an idle market's log stays small."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self.round_trips: dict[str, Timings] = defaultdict(Timings)

    async def watch(self, shard: str) -> None:
        dispatcher = self._dispatcher
        while True:
            started = time.perf_counter()
            try:
                await dispatcher.gather([shard], Ping(0, new_request()), even_if_resting=True)
            except Refusal:
                dispatcher.silent.add(shard)
            else:
                dispatcher.silent.discard(shard)
                dispatcher.addressed.discard(shard)
                self.round_trips[shard].observe(time.perf_counter() - started)
            await asyncio.sleep(INTERVAL_SECONDS)
            while shard not in dispatcher.addressed:  # noqa: ASYNC110
                await asyncio.sleep(INTERVAL_SECONDS)
