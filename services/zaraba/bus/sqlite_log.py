"""A market's log in one SQLite file. Its process runs ahead of the disk, as far as a barrier.

An order's command, its events and its session's journal then share one flush. A crash loses only
what nobody outside has heard of, and loses it from every topic alike.
"""

from __future__ import annotations

import asyncio
import logging
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from zaraba.bus.embedded import READ_RECORDS, EmbeddedLog
from zaraba.bus.log import LogError, check_sizes, no_such_offset
from zaraba.bus.log_file import LogFile, Segment, make_segment

SEGMENT_BYTES = 48_000
STALL_SECONDS = 2.0
_UNASKED_FLUSH_SECONDS = 0.1  # For records that no barrier comes for.
_READ_BYTES = 100_000  # One read keeps the event loop from everything else for as long as it takes.
_RECENT_BYTES = 4_000_000  # Of each topic, so that readers seldom go to the file.
_PACKING_REST_SECONDS = 0.5

logger = logging.getLogger(__name__)


class _Recent:
    """A topic's last records. Those that are not yet in the file are always among them."""

    def __init__(self) -> None:
        self.records: deque[bytes] = deque()
        self.size = 0
        self.unpacked_bytes = SEGMENT_BYTES  # Until the file has been looked at, it may be due.


class SqliteLog(EmbeddedLog):
    """Only one process may append to a file. Others may read it, and drop old records."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._file = LogFile(path)
        self._recent: dict[str, _Recent] = {}
        self._unflushed: list[str | int | bytes] = []  # Three values for each row.
        self._segments: list[Segment] = []  # They replace their rows in the next flush.
        self._timer: asyncio.TimerHandle | None = None
        self._failure = ""

    async def create(self, topics: Sequence[str]) -> None:
        for topic in topics:
            self._ends.setdefault(topic, self._file.end(topic))
            self._recent.setdefault(topic, _Recent())

    async def append(self, topic: str, records: Sequence[bytes]) -> None:
        check_sizes(records)
        self._check()
        end, recent = self.end(topic), self._recent[topic]
        for number, record in enumerate(records, end):
            self._unflushed += topic, number, record
            recent.records.append(record)
            recent.size += len(record)
            recent.unpacked_bytes += len(record)
        self._publish(topic, len(records))
        if self._timer is None:
            loop = asyncio.get_running_loop()
            self._timer = loop.call_later(_UNASKED_FLUSH_SECONDS, self._flush_unasked)

    async def starts(self, topics: Sequence[str]) -> dict[str, int]:
        return {topic: self._file.start(topic) for topic in topics}

    async def drop(self, topic: str, before: int) -> None:
        before = min(before, self._file.end(topic) - 1)  # The last record says where a topic ends.
        while self._file.drop_some(topic, before):  # noqa: ASYNC110
            await asyncio.sleep(0.005)

    async def keep_packing(self) -> None:
        while True:
            await self.pack()
            await asyncio.sleep(_PACKING_REST_SECONDS)

    async def pack(self) -> None:
        """Compress the rows that fill a segment. The first release cannot read the file then."""
        for topic, recent in list(self._recent.items()):
            while recent.unpacked_bytes >= SEGMENT_BYTES:
                self._flush()
                first = self._file.first_row(topic)
                values = self._file.read_rows(topic, first, SEGMENT_BYTES)
                if (size := sum(map(len, values))) < SEGMENT_BYTES:
                    recent.unpacked_bytes = size
                else:
                    segment = await asyncio.to_thread(make_segment, topic, first, values)
                    self._segments.append(segment)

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
            values = self._file.read(topic, offset, _READ_BYTES)[: end - offset]
            if not values:
                raise no_such_offset(topic, offset)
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

    def _flush_unasked(self) -> None:
        self._timer = None
        with suppress(LogError):  # The next append or barrier raises it.
            self._flush()

    def _flush(self) -> None:
        """Write on the event loop. A thread would wait longer for the interpreter than the disk."""
        self._check()
        if not (self._unflushed or self._segments):
            return
        started = time.monotonic()
        try:
            self._file.write(self._unflushed, self._segments)
        except LogError as error:
            # The services have acted on what the file may lack, so only a restart can go on.
            self._failure = str(error)
            raise
        if (seconds := time.monotonic() - started) > STALL_SECONDS:
            logger.warning("The disk took %.0f s to write %s.", seconds, self._file.path)
        self._unflushed, self._segments = [], []
        for recent in self._recent.values():
            while recent.size > _RECENT_BYTES:
                recent.size -= len(recent.records.popleft())

    def _check(self) -> None:
        if self._failure:
            raise LogError(self._failure)
