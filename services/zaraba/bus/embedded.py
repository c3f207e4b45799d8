"""Logs that live in this process: in memory for a replay, in SQLite for a market."""

from __future__ import annotations

import asyncio
import sqlite3
from abc import abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path

from zaraba.bus.log import Entry, Log, LogError, LogReader, check_sizes, no_such_offset

_READ_RECORDS = 256


class EmbeddedLog(Log):
    def __init__(self) -> None:
        self._ends: dict[str, int] = {}
        self.readers: dict[_Reader, None] = {}  # Not a set, so that they wake in one order.

    async def create(self, topics: Sequence[str]) -> None:
        for topic in topics:
            self._ends.setdefault(topic, 0)

    async def ends(self, topics: Sequence[str]) -> dict[str, int]:
        return {topic: self.end(topic) for topic in topics}

    async def reader(self, offsets: Mapping[str, int]) -> LogReader:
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
                reader.wake.set()


class _Reader(LogReader):
    def __init__(self, log: EmbeddedLog, offsets: dict[str, int]) -> None:
        self._log = log
        self.offsets = offsets
        self.wake = asyncio.Event()

    async def read(self) -> list[Entry]:
        await asyncio.sleep(0)  # A reader that is far behind must not starve the other tasks.
        while True:
            self.wake.clear()
            entries: list[Entry] = []
            for topic, offset in self.offsets.items():
                if offset < self._log.end(topic):
                    values = self._log.fetch(topic, offset)
                    entries += [Entry(topic, offset + n, value) for n, value in enumerate(values)]
                    self.offsets[topic] += len(values)
            if entries:
                return entries
            await self.wake.wait()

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
        return list(islice(records, start, start + _READ_RECORDS))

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


class SqliteLog(EmbeddedLog):
    """Appends that arrive during one disk flush share the next. One process may write a file."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        try:
            self._writer = sqlite3.connect(path, check_same_thread=False)
            self._writer.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                "CREATE TABLE IF NOT EXISTS records (topic TEXT NOT NULL, number INTEGER NOT NULL,"
                " value BLOB NOT NULL, PRIMARY KEY (topic, number));"
            )
            self._reader = sqlite3.connect(path)
        except sqlite3.Error as error:
            raise LogError(f"Cannot open the log {path}: {error}.") from error
        self._waiting: list[tuple[str, Sequence[bytes]]] = []
        self._next_flush: asyncio.Task[None] | None = None
        self._writing = asyncio.Lock()

    async def create(self, topics: Sequence[str]) -> None:
        for topic in topics:
            query = "SELECT COALESCE(MAX(number) + 1, 0) FROM records WHERE topic = ?"
            self._ends.setdefault(topic, self._reader.execute(query, [topic]).fetchone()[0])

    async def append(self, topic: str, records: Sequence[bytes]) -> None:
        check_sizes(records)
        self.end(topic)
        self._waiting.append((topic, records))
        if self._next_flush is None:
            self._next_flush = asyncio.create_task(self._flush())
        await asyncio.shield(self._next_flush)

    def fetch(self, topic: str, offset: int) -> list[bytes]:
        stop = min(self._ends[topic], offset + _READ_RECORDS)
        query = (
            "SELECT value FROM records WHERE topic = ? AND number BETWEEN ? AND ? ORDER BY number"
        )
        try:
            values = [row[0] for row in self._reader.execute(query, [topic, offset, stop - 1])]
        except sqlite3.Error as error:
            raise LogError(f"Cannot read the log {self._path}: {error}.") from error
        if len(values) != stop - offset:
            raise no_such_offset(topic, offset)
        return values

    async def close(self) -> None:
        if self._next_flush is not None:
            await asyncio.wait([self._next_flush])
        async with self._writing:
            self._reader.close()
            self._writer.close()

    async def _flush(self) -> None:
        async with self._writing:
            appends, self._waiting, self._next_flush = self._waiting, [], None
            ends = dict(self._ends)
            rows: list[tuple[str, int, bytes]] = []
            for topic, records in appends:
                rows += [(topic, ends[topic] + n, value) for n, value in enumerate(records)]
                ends[topic] += len(records)
            await asyncio.to_thread(self._insert, rows)
            for topic, records in appends:
                self._publish(topic, len(records))

    def _insert(self, rows: list[tuple[str, int, bytes]]) -> None:
        try:
            with self._writer:
                self._writer.executemany("INSERT INTO records VALUES (?, ?, ?)", rows)
        except sqlite3.Error as error:
            raise LogError(f"Cannot write the log {self._path}: {error}.") from error
