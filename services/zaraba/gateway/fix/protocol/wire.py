"""Find whole FIX messages in a stream of bytes, and parse them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import Final

from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.body import trailer_of

MAX_MESSAGE_BYTES = 16_384
Field = tuple[int, str]

# Every message starts with BeginString(8) and BodyLength(9), and ends with CheckSum(10).
_START = b"8=FIX"
_HEAD = re.compile(rb"8=FIX[^\x01]{0,12}\x019=([0-9]{1,20})\x01")
_LONGEST_HEAD = 42
_TRAILER = re.compile(rb"\x0110=([^\x01]{0,8})\x01")
_TAG_DIGITS: Final = 9
_SEPARATOR: Final = 1
_MINUS: Final = 45
_ZERO: Final = 48
_EQUALS: Final = 61
# Each of these gives the length of the next field, which is raw data and may hold the separator.
_DATA_LENGTHS: Final = frozenset(
    [
        tags.SECURE_DATA_LEN,
        tags.SIGNATURE_LENGTH,
        tags.RAW_DATA_LENGTH,
        tags.XML_DATA_LEN,
        tags.ENCODED_ISSUER_LEN,
        tags.ENCODED_SECURITY_DESC_LEN,
        tags.ENCODED_LIST_EXEC_INST_LEN,
        tags.ENCODED_TEXT_LEN,
        tags.ENCODED_SUBJECT_LEN,
        tags.ENCODED_HEADLINE_LEN,
        tags.ENCODED_ALLOC_TEXT_LEN,
        tags.ENCODED_UNDERLYING_ISSUER_LEN,
        tags.ENCODED_UNDERLYING_SECURITY_DESC_LEN,
        tags.ENCODED_LIST_STATUS_TEXT_LEN,
        tags.ENCODED_LEG_ISSUER_LEN,
        tags.ENCODED_LEG_SECURITY_DESC_LEN,
    ]
)
_TIMESTAMP = re.compile(r"([0-9]{8})-([0-9]{2}:[0-9]{2}):([0-5][0-9]|60)(\.[0-9]{1,12})?")


class OversizedError(Exception):
    """Too many bytes have arrived without a whole message among them."""


class Message:
    def __init__(self, fields: list[Field]) -> None:
        self.fields = fields
        self._first: dict[int, str] = {}
        for tag, value in reversed(fields):
            self._first[tag] = value
        self.type = self._first.get(tags.MSG_TYPE, "")
        self.number = 0  # MsgSeqNum(34), once a session has checked it.

    def __contains__(self, tag: int) -> bool:
        return tag in self._first

    def get(self, tag: int) -> str:
        """Return the tag's first value, or "" if the tag is absent."""
        return self._first.get(tag, "")

    def all(self, tag: int) -> list[str]:
        return [value for found, value in self.fields if found == tag]

    def split(self, first_tag: int) -> list[list[Field]]:
        """Return a repeating group's entries. The last also holds whatever follows the group."""
        entries: list[list[Field]] = []
        for field in self.fields:
            if field[0] == first_tag:
                entries.append([])
            if entries:
                entries[-1].append(field)
        return entries

    def entries(self, first_tag: int) -> list[dict[int, str]]:
        """Return a repeating group's entries, each as a map from tag to its first value."""
        return [dict(entry[::-1]) for entry in self.split(first_tag)]


class Framer:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self._wasted = 0

    def feed(self, data: bytes) -> Iterator[Message | None]:
        """Yield each message that is now whole, and None for each garbled one."""
        self._buffer += data
        while (frame := self._next_frame()) is not None:
            message = parse(frame)
            self._wasted = 0 if message else self._wasted + len(frame)
            yield message
        if self._wasted + len(self._buffer) > 2 * MAX_MESSAGE_BYTES:
            raise OversizedError

    def _next_frame(self) -> bytes | None:
        buffer = self._buffer
        start = buffer.find(_START)
        skipped = start if start >= 0 else max(0, len(buffer) - len(_START) + 1)
        self._wasted += skipped
        del buffer[:skipped]
        head = _HEAD.match(buffer)
        if head is None:
            return self._take(len(_START)) if len(buffer) >= _LONGEST_HEAD else None
        if int(head[1]) > MAX_MESSAGE_BYTES:
            raise OversizedError
        # A wrong length loses this message and any that it overlaps. A resend recovers them.
        trailer = _TRAILER.search(buffer, head.end() + int(head[1]) - 1)
        return None if trailer is None else self._take(trailer.end())

    def _take(self, count: int) -> bytes:
        frame = bytes(self._buffer[:count])
        del self._buffer[:count]
        return frame


def parse(frame: bytes) -> Message | None:
    """Parse one framed message. Return None if its length, checksum or a field is malformed."""
    head = _HEAD.match(frame)
    end: int = head.end() + int(head[1]) if head else 0
    if not head or end > len(frame) or frame[end:] != trailer_of(frame, 0, end):
        return None
    fields: list[Field] = []
    position, raw_length = 0, -1
    while position < end:
        equals = _find(frame, _EQUALS, position)
        stop = equals + 1 + raw_length if raw_length >= 0 else _find(frame, _SEPARATOR, equals)
        tag = _tag(frame, position, equals)
        if tag is None or stop >= end or frame[stop] != _SEPARATOR:
            return None
        value = _decoded(frame[equals + 1 : stop])
        is_length = tag in _DATA_LENGTHS and value.isascii() and value.isdigit() and len(value) < 9
        raw_length = int(value) if is_length else -1
        fields.append((tag, value))
        position = stop + 1
    return Message(fields) if len(fields) > 2 and fields[2][0] == tags.MSG_TYPE else None


def _find(frame: bytes, byte: int, start: int) -> int:
    """Return the index of the next such byte, or the frame's length if there is none."""
    while start < len(frame) and frame[start] != byte:
        start += 1
    return start


def _tag(frame: bytes, start: int, stop: int) -> int | None:
    first = start + 1 if frame[start] == _MINUS else start
    if not 0 < stop - first <= _TAG_DIGITS:
        return None
    tag = 0
    for index in range(first, stop):
        digit = frame[index] - _ZERO
        if not 0 <= digit <= 9:
            return None
        tag = tag * 10 + digit
    return tag if first == start else -tag


def _decoded(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode(errors="replace")


@lru_cache(maxsize=8)
def read_timestamp(text: str) -> float | None:
    """Convert a UTCTimestamp to seconds since 1970. Return None if it is malformed."""
    found = _TIMESTAMP.fullmatch(text)
    minute = _minute_seconds(found[1], found[2]) if found else None
    return None if not found or minute is None else minute + float(found[3] + (found[4] or ""))


@lru_cache(maxsize=8)
def _minute_seconds(day: str, minute: str) -> float | None:
    try:
        return datetime.fromisoformat(f"{day}T{minute.replace(':', '')}Z").timestamp()
    except ValueError:
        return None
