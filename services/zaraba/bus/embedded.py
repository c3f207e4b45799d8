"""Logs that live in this process. The one in memory serves a replay."""

from __future__ import annotations

import asyncio
from abc import abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence
from itertools import islice

from zaraba.bus.log import Entry, Log, LogError, LogReader, check_sizes, no_such_offset

READ_RECORDS = 256


class EmbeddedLog(Log):
    def __init__(self) -> None:
        self._ends: dict[str, int] = {}
        self.readers: dict[_Reader, None] = {}  # Not a set, so that they wake in one order.

    async def create(self, topics: Sequence[str]) -> None:
        for topic in topics:
            self._ends.setdefault(topic, 0)

    async def ends(self, topics: Sequence[str]) -> dict[str, int]:
        return {topic: self.end(topic) for topic in topics}

    async def live_reader(self, offsets: Mapping[str, int]) -> LogReader:
        for topic, offset in offsets.items():
            if offset > self.end(topic):
                raise no_such_offset(topic, offset)
        reader = _Reader(self, dict(offsets))
        self.readers[reader] = None
        return reader

    def end(self, topic: str) -> int:
        if topic not in self._ends:
            raise LogError(f"There is no topic {topic}.")
        return self._ends[topic]

    @abstractmethod
    def fetch(self, topic: str, offset: int) -> list[bytes]:
        """Some records from `offset` on, at least one."""

    def _publish(self, topic: str, count: int) -> None:
        self._ends[topic] += count
        for reader in self.readers:
            if topic in reader.offsets:
                reader.interrupt()


class _Reader(LogReader):
    def __init__(self, log: EmbeddedLog, offsets: dict[str, int]) -> None:
        self._log = log
        self.offsets = offsets
        self._waiting: asyncio.Future[None] | None = None

    async def read(self) -> list[Entry]:
        if self._has_more():
            await asyncio.sleep(0)  # A reader that is far behind must not starve the other tasks.
        else:
            self._waiting = asyncio.get_running_loop().create_future()
            await self._waiting
        entries: list[Entry] = []
        for topic, offset in self.offsets.items():
            if offset < self._log.end(topic):
                values = self._log.fetch(topic, offset)
                entries += [Entry(topic, n, value) for n, value in enumerate(values, offset)]
                self.offsets[topic] += len(values)
        self.is_behind = self._has_more()
        return entries

    def interrupt(self) -> None:
        if self._waiting is not None and not self._waiting.done():
            self._waiting.set_result(None)

    def _has_more(self) -> bool:
        return any(offset < self._log.end(topic) for topic, offset in self.offsets.items())

    async def close(self) -> None:
        self._log.readers.pop(self, None)


class MemoryLog(EmbeddedLog):
    def __init__(self) -> None:
        super().__init__()
        self._records: dict[str, deque[bytes]] = {}

    async def append(self, topic: str, records: Sequence[bytes]) -> None:
        check_sizes(records)
        self.end(topic)
        self._records.setdefault(topic, deque()).extend(records)
        self._publish(topic, len(records))

    def fetch(self, topic: str, offset: int) -> list[bytes]:
        records = self._records[topic]
        start = offset - (self._ends[topic] - len(records))
        if start < 0:
            raise no_such_offset(topic, offset)
        return list(islice(records, start, start + READ_RECORDS))

    async def starts(self, topics: Sequence[str]) -> dict[str, int]:
        return {topic: self.end(topic) - len(self._records.get(topic, ())) for topic in topics}

    async def drop(self, topic: str, before: int) -> None:
        records = self._records.get(topic, deque())
        while len(records) > max(1, self.end(topic) - before):
            records.popleft()

    def trim(self) -> None:
        """Drop what every open reader has passed, so that a long replay stays small.

        One more record stays, for a service that starts again to check its position by.
        """
        for topic, records in self._records.items():
            end = self._ends[topic]
            needed = min((r.offsets.get(topic, end) for r in self.readers), default=end) - 1
            while len(records) > end - needed:
                records.popleft()

    async def close(self) -> None:
        self._records.clear()
