"""Publish a service's messages, leaving out those that the log has from a twin or an earlier life.

A twin may write at any moment, so a repeat can still land. It is identical, and consumers drop it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from zaraba.bus.log import Entry, Log, LogError, LogReader
from zaraba.bus.pieces import Joiner
from zaraba.bus.service import Outcome
from zaraba.bus.topics import Topic, batch_completed, batch_in, pack
from zaraba.messages.binary import Record
from zaraba.messages.commands import Command
from zaraba.messages.snapshots import Position


class DivergenceError(LogError):
    """A service computed something other than what was published."""


class _Batch(NamedTuple):
    sequence: int
    messages: Sequence[Record]
    feedback: Sequence[Command]


class Publisher:
    def __init__(self, log: Log, topic: Topic, position: Position | None) -> None:
        self._log = log
        self._topic = topic
        self._read_to = self._checked_to = position.offset if position else 0
        self._computed_to = self._published_to = position.sequence if position else 0
        self._unpublished: deque[_Batch] = deque()
        self._unchecked: dict[int, Record] = {}  # In the log, and yet to be computed here.
        self._joiner = Joiner()
        self._reader: LogReader | None = None
        self._is_ahead = False  # Whether the log is known to hold nothing but our own.

    @property
    def is_settled(self) -> bool:
        """Whether the log has everything computed so far."""
        return not self._unpublished

    @property
    def first_unpublished(self) -> int | None:
        return self._unpublished[0].sequence if self._unpublished else None

    def add(self, outcome: Outcome) -> None:
        if outcome.messages:
            self._unpublished.append(_Batch(self._computed_to, *outcome))
            self._computed_to += len(outcome.messages)

    async def follow(self) -> None:
        """Check what has been computed against the log, and let go of what is there."""
        self._is_ahead = False
        self._check()
        if not self._unpublished:
            return
        name = self._topic.name
        end = (await self._log.ends([name]))[name]
        while self._unpublished and self._read_to != end:
            self._reader = self._reader or await self._log.reader({name: self._read_to})
            for entry in await self._reader.read():
                self._note(entry)
            end = max(end, self._read_to)
            self._check()

    async def flush(self) -> None:
        """Append whatever the log lacks."""
        if not self._is_ahead:
            await self.follow()
        if not self._unpublished:
            return
        batches, topic = self._unpublished, self._topic
        # Feedback lands before the messages that it goes with, so a crash cannot lose it.
        commands = Topic("commands", topic.shard)
        if feedback := [r for b in batches if b.feedback for r in pack(commands, b.feedback)]:
            await self._log.append(commands.name, feedback)
        await self._log.append(
            topic.name, [r for b in batches for r in pack(topic, b.messages, b.sequence)]
        )
        batches.clear()
        self._joiner.clear()
        self._published_to, self._is_ahead = self._computed_to, True
        await self.close()

    async def position(self) -> Position:
        """Say where a restarted service begins checking. Ask only while `is_settled`."""
        name = self._topic.name
        if self._is_ahead:
            self._read_to = self._checked_to = (await self._log.ends([name]))[name]
        return Position(name, self._checked_to, self._computed_to)

    async def close(self) -> None:
        reader, self._reader = self._reader, None
        if reader is not None:
            await reader.close()

    def _note(self, entry: Entry) -> None:
        """Note what is published. The topic has no gaps, so all before it is published too."""
        self._read_to = entry.offset + 1
        batch = batch_in(self._topic.kind, entry)
        if batch.piece is not None:
            batch = batch_completed(self._topic.kind, entry, self._joiner, self._published_to)
            if batch is None:
                return
        seen = max(0, self._published_to - batch.sequence)
        self._unchecked.update(enumerate(batch.messages[seen:], batch.sequence + seen))
        self._published_to = max(self._published_to, batch.sequence + len(batch.messages))

    def _check(self) -> None:
        while self._unpublished and self._unpublished[0].sequence < self._published_to:
            start, messages, feedback = self._unpublished.popleft()
            repeated = self._published_to - start
            for sequence, message in enumerate(messages[:repeated], start):
                if (published := self._unchecked.pop(sequence, message)) != message:
                    raise DivergenceError(
                        f"Message {sequence} of {self._topic.name} was published as {published} "
                        f"but is now computed as {message}. Run the version that wrote the log."
                    )
            if rest := messages[repeated:]:
                self._unpublished.appendleft(_Batch(self._published_to, rest, feedback))
        if not self._unchecked and not self._joiner.held():
            self._checked_to = self._read_to
