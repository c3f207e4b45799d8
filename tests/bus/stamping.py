"""A log in memory that keeps time as a broker does."""

import time

from zaraba.bus.embedded import MemoryLog
from zaraba.bus.log import UnavailableError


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

    async def take_over(self, topic, entries):
        """Copy a whole topic, with the moments that its deadlines were judged by."""
        self._stamps |= {(topic, entry.offset): entry.appended_ns for entry in entries}
        await super().append(topic, [entry.value for entry in entries])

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
