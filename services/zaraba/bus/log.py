"""The one interface to the log. A topic is a single ordered, append-only list of records."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator, Mapping, Sequence
from typing import NamedTuple, Protocol, Self

MAX_RECORD_BYTES = 900_000  # Under the 1 MiB that a Kafka broker takes by default.


class LogError(Exception):
    """The log cannot be reached, written or trusted. An append that raises it may have landed."""


class UnavailableError(LogError):
    """A server is away. The same thing may work later."""


class NoSuchOffsetError(LogError):
    """The records have been dropped, or the log is not the one that the offset was taken from."""


class Entry(NamedTuple):
    topic: str
    offset: int
    value: bytes
    appended_ns: int = 0  # By the broker's clock. It is 0 in a log that no append is late for.


class LogReader(ABC):
    is_behind = False  # Whether the last read left records for the next.

    @abstractmethod
    async def read(self) -> list[Entry]:
        """Wait for records, and return some in each topic's order. Cancelling loses none."""

    @abstractmethod
    def interrupt(self) -> None:
        """Make a read that is waiting return, even with no records."""

    @abstractmethod
    async def close(self) -> None: ...


class Past(Protocol):
    async def entries(self, topic: str, offset: int) -> list[Entry]:
        """Return some dropped records from `offset` on, at least one, or raise a LogError."""


class Log(ABC):
    stamps_appends = False  # Whether an append can land late, so that entries say when they did.
    past: Past | None = None  # Where the records that have been dropped can still be read.

    @abstractmethod
    async def create(self, topics: Sequence[str]) -> None:
        """Make the topics that do not exist yet."""

    @abstractmethod
    async def append(self, topic: str, records: Sequence[bytes]) -> None:
        """Return once the records have their place, and readers can have them."""

    async def barrier(self) -> None:
        """Return once every record that has been appended or read so far is durable.

        A log may let its own process run ahead of the disk. So whatever leaves the process, for
        a socket or for another store, waits here first.
        """
        return

    @abstractmethod
    async def ends(self, topics: Sequence[str]) -> dict[str, int]:
        """The offset that each topic's next record will get."""

    @abstractmethod
    async def starts(self, topics: Sequence[str]) -> dict[str, int]:
        """The offset of each topic's first record that has not been dropped."""

    @abstractmethod
    async def drop(self, topic: str, before: int) -> None:
        """Let go of records below an offset. Some of the last of them may stay."""

    async def reader(self, offsets: Mapping[str, int]) -> LogReader:
        """Read topics from these offsets. One that is nowhere kept is an error, never a skip."""
        live = await self.live_reader(offsets)
        return live if self.past is None else _ReaderWithPast(self, self.past, dict(offsets), live)

    @abstractmethod
    async def live_reader(self, offsets: Mapping[str, int]) -> LogReader:
        """Read only what the log itself holds."""

    @abstractmethod
    async def close(self) -> None: ...

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class _ReaderWithPast(LogReader):
    """Whenever the log has dropped what it needs next, it reads the past until it is level."""

    def __init__(self, log: Log, past: Past, offsets: dict[str, int], live: LogReader) -> None:
        self._log = log
        self._past = past
        self._offsets = offsets
        self._live: LogReader | None = live
        self._is_interrupted = False

    async def read(self) -> list[Entry]:
        if (live := self._live) is not None:
            try:
                entries, self.is_behind = await live.read(), live.is_behind
            except NoSuchOffsetError:
                if not await self._dropped():
                    raise
                self._live = None
                await live.close()
            else:
                for entry in entries:
                    self._offsets[entry.topic] = entry.offset + 1
                return entries
        return await self._read_past()

    async def _read_past(self) -> list[Entry]:
        self.is_behind = True
        if topics := await self._dropped():
            found = [await self._past.entries(topic, self._offsets[topic]) for topic in topics]
            self._offsets |= {part[-1].topic: part[-1].offset + 1 for part in found}
            return [entry for part in found for entry in part]
        self._live = await self._log.live_reader(self._offsets)
        is_interrupted, self._is_interrupted = self._is_interrupted, False
        return [] if is_interrupted else await self.read()

    async def _dropped(self) -> list[str]:
        starts = await self._log.starts(list(self._offsets))
        return [topic for topic, offset in self._offsets.items() if offset < starts[topic]]

    def interrupt(self) -> None:
        self._is_interrupted = self._live is None
        if self._live is not None:
            self._live.interrupt()

    async def close(self) -> None:
        if self._live is not None:
            await self._live.close()


async def entries_of(
    log: Log, topic: str, start: int, end: int | None = None
) -> AsyncGenerator[Entry, None]:
    """Yield a topic's records from `start` up to `end`, or else up to its present end."""
    end = (await log.ends([topic]))[topic] if end is None else end
    if start >= end:
        return
    reader = await log.reader({topic: start})
    try:
        while start < end:
            for entry in await reader.read():
                if (start := entry.offset + 1) <= end:
                    yield entry
    finally:
        await reader.close()


def check_sizes(records: Sequence[bytes]) -> None:
    if any(len(record) > MAX_RECORD_BYTES for record in records):
        raise LogError(f"A record is larger than the limit of {MAX_RECORD_BYTES:,} bytes.")


def no_such_offset(topic: str, offset: int) -> LogError:
    cause = "Its records were dropped or replaced. A bounded history drops them."
    return NoSuchOffsetError(f"Topic {topic} has no offset {offset}. {cause}")
