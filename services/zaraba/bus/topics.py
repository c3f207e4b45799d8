"""A shard's topics, and how messages are packed into their records and taken out again."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from zaraba.bus.log import MAX_RECORD_BYTES, Entry, Log, LogError, no_such_offset
from zaraba.bus.pieces import Joiner, cut
from zaraba.messages import codec
from zaraba.messages.alerts import AlertBatch
from zaraba.messages.binary import Record
from zaraba.messages.codec import Codec, DamagedRecordError
from zaraba.messages.commands import CommandBatch
from zaraba.messages.events import EventBatch
from zaraba.messages.prices import PriceBatch
from zaraba.messages.quotes import QuoteBatch
from zaraba.messages.snapshots import Position

Kind = Literal["commands", "events", "implied", "prices", "alerts"]
_FORMATS: dict[Kind, tuple[Codec[Any], Any]] = {
    "commands": (codec.COMMANDS, CommandBatch),
    "events": (codec.EVENTS, EventBatch),
    "implied": (codec.QUOTES, QuoteBatch),
    "prices": (codec.PRICES, PriceBatch),
    "alerts": (codec.ALERTS, AlertBatch),
}
SESSIONS_TOPIC = "sessions"  # The journal of FIX sessions. A market has one, for all shards.
EXCLUSIONS_TOPIC = "exclusions"  # Commands that a shard is not to carry out. A market has one.
_SMALL_BYTES = 2_000


class SequenceGapError(LogError):
    """Messages are missing, so nothing after them can be trusted."""


@dataclass(frozen=True)
class Topic:
    kind: Kind
    shard: str

    @property
    def name(self) -> str:
        return f"{self.kind}.{self.shard}"


class Delivery(NamedTuple):
    """Messages that belong together, each seen for the first time."""

    topic: Topic
    sequence: int  # Of the first message.
    messages: list[Any]
    damage: str = ""  # Why a record of commands could not be read, if it could not.
    appended_ns: int = 0  # When the log took them, if it says.
    offset: int = 0  # Of the last record that they came from.


def topics_of(shard: str) -> list[Topic]:
    return [Topic(kind, shard) for kind in _FORMATS]


def published_by(shard: str) -> list[Topic]:
    return [topic for topic in topics_of(shard) if topic.kind != "commands"]


def pack(
    topic: Topic, messages: Sequence[Record], sequence: int = 0, continues: bool = False
) -> list[bytes]:
    """Encode messages as one record, or as many as keep each within the log's limit."""
    format_, batch = _FORMATS[topic.kind]
    is_commands = topic.kind == "commands"
    header = () if is_commands else (topic.shard, sequence, continues)
    record = format_.encode(batch(*header, list(messages)))
    if len(record) <= MAX_RECORD_BYTES:
        return [record]
    if len(messages) > 1:
        half = len(messages) // 2
        records = [
            *pack(topic, messages[:half], sequence, continues=True),
            *pack(topic, messages[half:], sequence + half, continues),
        ]
        # A large command must stay with its envelope and its request id.
        if not (is_commands and any(_decode("commands", one).piece for one in records)):
            return records
    return [format_.encode(batch(*header, [], piece)) for piece in cut(record)]


class Cursor:
    """A reader's place in one topic. It drops repeats, stops on a gap and rejoins split batches."""

    def __init__(self, topic: Topic, position: Position | None = None) -> None:
        self.topic = topic
        self.read_to = self._offset = position.offset if position else 0
        self._sequence = position.sequence if position else 0
        self._checksum = position.checksum if position else 0
        self._last_record: bytes | None = None
        self._held: list[Any] = []
        self._joiner = Joiner(position.pieces if position else ())
        self.repeats = 0

    def position(self) -> Position:
        """Say where to start again so that nothing undelivered is lost."""
        checksum = self._checksum if self._last_record is None else zlib.crc32(self._last_record)
        # On any other topic, the offset is still before the pieces.
        pieces = self._joiner.held() if self.topic.kind == "commands" else []
        return Position(self.topic.name, self._offset, self._sequence, checksum, pieces)

    def take(self, entry: Entry) -> Delivery | None:
        self.read_to = entry.offset + 1
        if self.topic.kind == "commands":
            return self._take_commands(entry)
        batch = batch_in(self.topic.kind, entry)
        expected = self._sequence + len(self._held)
        if batch.sequence > expected:
            raise SequenceGapError(
                f"{entry.topic} jumps from message {expected} to {batch.sequence} at offset "
                f"{entry.offset}. Restore the missing records before starting again."
            )
        if batch.piece is not None:
            batch = batch_completed(self.topic.kind, entry, self._joiner, expected)
            if batch is None:
                return None
        fresh = batch.messages[expected - batch.sequence :]
        self.repeats += len(batch.messages) - len(fresh)
        self._held += fresh
        if self._held and (batch.continues or not fresh):
            return None
        messages, self._held = self._held, []
        return self._deliver(messages, entry) if messages else None

    def _take_commands(self, entry: Entry) -> Delivery | None:
        # Anyone may have written to this topic, and no record may wedge the shard.
        try:
            batch = batch_in("commands", entry)
            if batch.piece is not None:
                whole = self._joiner.add(batch.piece)
                if whole is None:
                    self._offset, self._last_record = self.read_to, entry.value
                    return None
                batch = batch_in("commands", entry._replace(value=whole))
            return self._deliver(batch.messages, entry)
        except DamagedRecordError as error:
            return self._deliver([], entry)._replace(damage=str(error))

    def _deliver(self, messages: list[Any], entry: Entry) -> Delivery:
        delivery = Delivery(
            self.topic, self._sequence, messages, "", entry.appended_ns, entry.offset
        )
        self._sequence += len(messages)
        self._offset, self._last_record = self.read_to, entry.value
        return delivery


async def check_position(log: Log, position: Position) -> None:
    """Make sure that the log holds the very record that a saved position follows.

    A log that was restored from an older copy can grow past a position that it never had.
    """
    if not position.offset:
        return
    name, offset = position.topic, position.offset - 1
    if (await log.ends([name]))[name] <= offset:
        raise no_such_offset(name, offset)
    reader = await log.reader({name: offset})
    try:
        if zlib.crc32((await reader.read())[0].value) != position.checksum:
            raise no_such_offset(name, offset)
    finally:
        await reader.close()


def batch_completed(kind: Kind, entry: Entry, joiner: Joiner, expected: int) -> Any:
    """Return the batch that a piece completes, or None. Messages before `expected` are repeats."""
    batch = batch_in(kind, entry)
    whole = None if batch.sequence < expected else joiner.add(batch.piece)
    if whole is None:
        return None
    joiner.clear()  # Any other pieces are of another writer's copy of this message.
    return batch_in(kind, entry._replace(value=whole))


def batch_in(kind: Kind, entry: Entry) -> Any:
    """Decode one record. If it is only a piece, its batch has no messages."""
    try:
        if kind == "commands":  # Only their shard reads them.
            return _decode(kind, entry.value)
        decode = _decode_small if len(entry.value) < _SMALL_BYTES else _decode_large
        return decode(kind, entry.value)
    except DamagedRecordError as error:
        cause = f"The record at offset {entry.offset} of {entry.topic} is damaged: {error}."
        raise DamagedRecordError(cause) from error


def _decode(kind: Kind, value: bytes) -> Any:
    return _FORMATS[kind][0].decode(value)


# The consumers in one process share the work, and the messages. Those that rest come to a record
# long after the first, so many are kept, but fewer of the large.
_decode_small = lru_cache(maxsize=1_024)(_decode)
_decode_large = lru_cache(maxsize=24)(_decode)
