"""What tests of several gateways in one event loop share."""

import asyncio
import time

from tests.harness import PLAIN, rulebook_of
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.log import UnavailableError

NOW_NS = 1_800_000_000 * 10**9
RULEBOOK = rulebook_of(PLAIN + '[connections]\non_disconnect = "pull"')


class StampingLog(MemoryLog):
    """As Kafka can, it fails an append and takes it later. It says when each record landed."""

    stamps_appends = True

    def __init__(self):
        super().__init__()
        self.away, self.held, self._stamps = set(), [], {}

    async def append(self, topic, records):
        if topic in self.away:
            self.held.append((topic, records))
            raise UnavailableError("The broker is away.")
        await self._land(topic, records)

    async def land_held(self, after_seconds=0):
        while self.held:
            await self._land(*self.held.pop(0), after_seconds)

    async def reader(self, offsets):
        reader = await super().reader(offsets)
        read = reader.read

        async def stamped():
            return [e._replace(appended_ns=self._stamps[e[:2]]) for e in await read()]

        reader.read = stamped
        return reader

    async def _land(self, topic, records, after_seconds=0):
        for offset in range(self.end(topic), self.end(topic) + len(records)):
            self._stamps[topic, offset] = time.time_ns() + after_seconds * 10**9
        await super().append(topic, records)


async def lapse(frozen, healthy):
    """Make it as if a gateway had frozen past its heartbeat, and could no longer renew."""
    await healthy.gateway.claims.lapse_all()
    for claim in await healthy.gateway.claims.take_lapsed():
        healthy.gateway.claims.forget(claim)
    for claim in frozen.gateway.claims.held.values():
        claim.trusted_until = 0
    await healthy.gateway.claims.lapse_all()


async def until(condition):
    async with asyncio.timeout(20):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


def resting(door):
    return sorted(order.order_id for order in door.gateway.market.views["F"].mirror.orders.values())
