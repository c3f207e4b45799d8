"""A market's log in one SQLite file. Its process runs ahead of the disk, as far as a barrier.

An order's command, its events and its session's journal then share one flush. A crash loses only
what nobody outside has heard of, and loses it from every topic alike.
"""

from __future__ import annotations

import asyncio
import sqlite3
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from zaraba.bus.embedded import READ_RECORDS, EmbeddedLog
from zaraba.bus.log import LogError, check_sizes, no_such_offset

_UNASKED_FLUSH_SECONDS = 0.1  # For records that no barrier comes for.
_READ_BYTES = 100_000  # One read keeps the event loop from everything else for as long as it takes.
_RECENT_BYTES = 4_000_000  # Of each topic, so that readers seldom go to the file.
_ROWS_IN_STATEMENT = 64


class _Recent:
    """A topic's last records. Those that are not yet in the file are always among them."""

    def __init__(self) -> None:
        self.records: deque[bytes] = deque()
        self.size = 0


class SqliteLog(EmbeddedLog):
    """Only one process may open a file."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        try:
            self._file = sqlite3.connect(path, isolation_level=None)
            self._file.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                "CREATE TABLE IF NOT EXISTS records (topic TEXT NOT NULL, number INTEGER NOT NULL,"
                " value BLOB NOT NULL, PRIMARY KEY (topic, number));"
            )
        except sqlite3.Error as error:
            raise LogError(f"Cannot open the log {path}: {error}.") from error
        self._recent: dict[str, _Recent] = {}
        self._unflushed: list[str | int | bytes] = []  # Three values for each row.
        self._timer: asyncio.TimerHandle | None = None
        self._failure = ""

    async def create(self, topics: Sequence[str]) -> None:
        for topic in topics:
            query = "SELECT COALESCE(MAX(number) + 1, 0) FROM records WHERE topic = ?"
            self._ends.setdefault(topic, self._file.execute(query, [topic]).fetchone()[0])
            self._recent.setdefault(topic, _Recent())

    async def append(self, topic: str, records: Sequence[bytes]) -> None:
        check_sizes(records)
        self._check()
        end, recent = self.end(topic), self._recent[topic]
        for number, record in enumerate(records, end):
            self._unflushed += topic, number, record
            recent.records.append(record)
            recent.size += len(record)
        self._publish(topic, len(records))
        if self._timer is None:
            loop = asyncio.get_running_loop()
            self._timer = loop.call_later(_UNASKED_FLUSH_SECONDS, self._flush_unasked)

    async def barrier(self) -> None:
        if self._unflushed:
            await asyncio.sleep(0)  # Whoever else is ready in this turn shares the flush.
            self._flush()

    def fetch(self, topic: str, offset: int) -> list[bytes]:
        recent, end = self._recent[topic].records, self._ends[topic]
        if offset == end - 1 and recent:
            return [recent[-1]]
        if offset >= end - len(recent):
            values = list(islice(reversed(recent), end - offset))[: -READ_RECORDS - 1 : -1]
        else:
            values = self._read(topic, offset, min(end - len(recent), offset + READ_RECORDS))
        size = 0
        for count, value in enumerate(values, 1):
            if (size := size + len(value)) >= _READ_BYTES:
                return values[:count]
        return values

    async def close(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
        self._flush_unasked()
        self._file.close()

    def _read(self, topic: str, start: int, stop: int) -> list[bytes]:
        query = (
            "SELECT number, value FROM records WHERE topic = ? AND number BETWEEN ? AND ? "
            "ORDER BY number"
        )
        values: list[bytes] = []
        size = 0
        try:
            for number, value in self._file.execute(query, [topic, start, stop - 1]):
                if number != start + len(values) or size >= _READ_BYTES:
                    break
                values.append(value)
                size += len(value)
        except sqlite3.Error as error:
            raise LogError(f"Cannot read the log {self._path}: {error}.") from error
        if not values:
            raise no_such_offset(topic, start)
        return values

    def _flush_unasked(self) -> None:
        self._timer = None
        with suppress(LogError):  # The next append or barrier raises it.
            self._flush()

    def _flush(self) -> None:
        """Write on the event loop. A thread would wait longer for the interpreter than the disk."""
        self._check()
        if not self._unflushed:
            return
        step = 3 * _ROWS_IN_STATEMENT
        try:
            if len(self._unflushed) <= step:
                self._insert(self._unflushed)
            else:
                self._file.execute("BEGIN")
                for start in range(0, len(self._unflushed), step):
                    self._insert(self._unflushed[start : start + step])
                self._file.execute("COMMIT")
        except sqlite3.Error as error:
            # The services have acted on what the file may lack, so only a restart can go on.
            self._failure = f"Cannot write the log {self._path}: {error}."
            raise LogError(self._failure) from error
        self._unflushed = []
        for recent in self._recent.values():
            while recent.size > _RECENT_BYTES:
                recent.size -= len(recent.records.popleft())

    def _insert(self, values: list[str | int | bytes]) -> None:
        marks = ",".join(["(?,?,?)"] * (len(values) // 3))
        self._file.execute(f"INSERT INTO records VALUES {marks}", values)

    def _check(self) -> None:
        if self._failure:
            raise LogError(self._failure)
