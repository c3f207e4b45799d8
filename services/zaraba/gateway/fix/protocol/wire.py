"""Find whole FIX messages in a stream of bytes, and parse them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64

from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.body import trailer_of
from zaraba.gateway.fix.protocol.message import Message, index_field

MAX_MESSAGE_BYTES: Final = 16_384

# Every message starts with BeginString(8) and BodyLength(9), and ends with CheckSum(10).
_START = b"8=FIX"
_HEAD = re.compile(rb"8=FIX[^\x01]{0,12}\x019=([0-9]{1,20})\x01")
_LONGEST_HEAD = 42
_TRAILER = re.compile(rb"\x0110=([^\x01]{0,8})\x01")
_USUAL_HEAD: Final = b"8=FIX.4.4\x019="
_TRAILER_BYTES: Final = 7
_MOST_DIGITS: Final = 9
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


class Framer:
    def __init__(self) -> None:
        self._data = b""
        self._position: i64 = 0
        self._wasted = 0

    def feed(self, data: bytes) -> Iterator[Message | None]:
        """Yield each message that is now whole, and None for each garbled one."""
        self._data = self._data[int(self._position) :] + data
        self._position = 0
        while (frame := self._next_frame()) is not None:
            message = parse(frame)
            self._wasted = 0 if message is not None else self._wasted + len(frame)
            yield message
        if self._wasted + len(self._data) - int(self._position) > 2 * MAX_MESSAGE_BYTES:
            raise OversizedError

    def _next_frame(self) -> bytes | None:
        data = self._data
        end = _usual_body_end(data, self._position)
        if end and end - self._position < MAX_MESSAGE_BYTES and _has_trailer(data, end):
            return self._take_to(end + _TRAILER_BYTES)
        position = int(self._position)
        start = data.find(_START, position)
        start = start if start >= 0 else max(position, len(data) - len(_START) + 1)
        self._wasted += start - position
        self._position = start
        head = _HEAD.match(data, start)
        if head is None:
            is_garbled = len(data) - start >= _LONGEST_HEAD
            return self._take_to(start + len(_START)) if is_garbled else None
        if int(head[1]) > MAX_MESSAGE_BYTES:
            raise OversizedError
        # A wrong length loses this message and any that it overlaps. A resend recovers them.
        trailer = _TRAILER.search(data, head.end() + int(head[1]) - 1)
        return None if trailer is None else self._take_to(trailer.end())

    def _take_to(self, stop: i64) -> bytes:
        frame = self._data[int(self._position) : int(stop)]
        self._position = stop
        return frame


def parse(frame: bytes) -> Message | None:
    """Parse one framed message. Return None if its length, checksum or a field is malformed."""
    end = _usual_body_end(frame, 0)
    if not end:
        head = _HEAD.match(frame)
        end = min(head.end() + int(head[1]), len(frame)) if head else len(frame)
    if end + _TRAILER_BYTES != len(frame) or not frame.endswith(trailer_of(frame, 0, end)):
        return None
    index = BytesWriter()
    position: i64 = 0
    raw_length: i64 = -1
    while position < end:
        equals = _find(frame, _EQUALS, position)
        stop = equals + 1 + raw_length if raw_length >= 0 else _find(frame, _SEPARATOR, equals)
        is_negative = frame[position] == _MINUS
        tag = _number(frame, position + (1 if is_negative else 0), equals)
        if tag < 0 or stop >= end or frame[stop] != _SEPARATOR:
            return None
        is_length = not is_negative and tag >= tags.SECURE_DATA_LEN and tag in _DATA_LENGTHS
        raw_length = _number(frame, equals + 1, stop) if is_length else -1
        index_field(index, -tag if is_negative else tag, equals + 1, stop)
        position = stop + 1
    message = Message(frame, index.getvalue())
    return message if message.count > 2 and message.tag_at(2) == tags.MSG_TYPE else None


def _usual_body_end(data: bytes, start: i64) -> i64:
    """Return where the body of a well-formed FIX 4.4 message ends, or 0 for anything else."""
    digits = start + len(_USUAL_HEAD)
    if digits >= len(data):
        return 0
    for offset in range(i64(len(_USUAL_HEAD))):
        if data[start + offset] != _USUAL_HEAD[offset]:
            return 0
    stop = _find(data, _SEPARATOR, digits)
    length = _number(data, digits, stop)
    return stop + 1 + length if length >= 0 and stop < len(data) else 0


def _has_trailer(data: bytes, end: i64) -> bool:
    return (
        end + _TRAILER_BYTES <= len(data)
        and data[end - 1] == _SEPARATOR
        and _number(data, end, end + 2) == tags.CHECK_SUM
        and data[end + 2] == _EQUALS
        and _find(data, _SEPARATOR, end) == end + _TRAILER_BYTES - 1
    )


def _find(frame: bytes, byte: i64, start: i64) -> i64:
    """Return the index of the next such byte, or the frame's length if there is none."""
    length: i64 = len(frame)
    while start < length and frame[start] != byte:
        start += 1
    return start


def _number(frame: bytes, start: i64, stop: i64) -> i64:
    """Read up to nine digits, or return -1."""
    if not 0 < stop - start <= _MOST_DIGITS:
        return -1
    number: i64 = 0
    for index in range(start, stop):
        digit = i64(frame[index]) - _ZERO
        if not 0 <= digit <= 9:
            return -1
        number = number * 10 + digit
    return number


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
