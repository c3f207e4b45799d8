"""The one interface to the log. A topic is a single ordered, append-only list of records."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

MAX_RECORD_BYTES = 900_000  # Under the 1 MiB that a Kafka broker takes by default.


class LogError(Exception):
    """The log cannot be reached, written or trusted. An append that raises it may have landed."""


class UnavailableError(LogError):
    """A server is away. The same thing may work later."""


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


class Log(ABC):
    stamps_appends = False  # Whether an append can land late, so that entries say when they did.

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
    async def reader(self, offsets: Mapping[str, int]) -> LogReader:
        """Read topics from these offsets. One that the log lacks is an error, never a skip."""

    @abstractmethod
    async def close(self) -> None: ...

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


def check_sizes(records: Sequence[bytes]) -> None:
    if any(len(record) > MAX_RECORD_BYTES for record in records):
        raise LogError(f"A record is larger than the limit of {MAX_RECORD_BYTES:,} bytes.")


def no_such_offset(topic: str, offset: int) -> LogError:
    return LogError(f"Topic {topic} has no offset {offset}. Its records were dropped or replaced.")
