"""Publish a service's messages exactly once, by checking what it recomputes against the log."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from zaraba.bus.log import Log, LogError
from zaraba.bus.topics import Cursor, Topic, pack
from zaraba.messages.binary import Record
from zaraba.messages.snapshots import Position


class DivergenceError(LogError):
    """A service computed something other than what it had published."""


class Publisher:
    def __init__(self, log: Log, topic: Topic, position: Position | None) -> None:
        self._log = log
        self._topic = topic
        self._offset = position.offset if position else 0
        self.sequence = position.sequence if position else 0
        self._published: deque[Record] = deque()
        self._records: list[bytes] = []

    async def catch_up(self) -> None:
        """Read what was published after the snapshot, which the service is about to repeat."""
        name = self._topic.name
        end = (await self._log.ends([name]))[name]
        if end == self._offset:
            return
        cursor = Cursor(self._topic, Position(name, self._offset, self.sequence))
        reader = await self._log.reader({name: self._offset})
        try:
            while cursor.read_to < end:
                for entry in await reader.read():
                    if delivery := cursor.take(entry):
                        self._published.extend(delivery.messages)
        finally:
            await reader.close()
        self._published.extend(cursor.take_held())

    def add(self, messages: Sequence[Record]) -> bool:
        """Queue those of `messages` that the log lacks. False if it has them all."""
        repeated = min(len(messages), len(self._published))
        for message in messages[:repeated]:
            published = self._published.popleft()
            if message != published:
                raise DivergenceError(
                    f"Message {self.sequence} of {self._topic.name} was published as {published} "
                    f"but is now computed as {message}. Run the version that wrote the log."
                )
            self.sequence += 1
        fresh = messages[repeated:]
        if fresh:
            self._records += pack(self._topic, fresh, self.sequence)
            self.sequence += len(fresh)
        return bool(fresh)

    async def flush(self) -> None:
        if self._records:
            records, self._records = self._records, []
            await self._log.append(self._topic.name, records)

    async def position(self) -> Position:
        """An offset at or before the next message. Call it after `flush`."""
        name = self._topic.name
        if not self._published:
            self._offset = (await self._log.ends([name]))[name]
        return Position(name, self._offset, self.sequence)
