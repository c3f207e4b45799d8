"""Build an outgoing FIX message, field by field."""

from __future__ import annotations

from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, mypyc_attr, u8

from zaraba.rulebook.numbers import write_digits

BEGIN_STRING: Final = "FIX.4.4"
# A value of None or "" leaves its tag out.
Fields = list[tuple[int, object]]
_HEAD: Final = b"8=FIX.4.4\x019="
_TRAILERS: Final = [b"10=%03d\x01" % checksum for checksum in range(256)]
_MILLISECONDS: Final = [b".%03d\x01" % count for count in range(1_000)]
_SEPARATOR: Final = 1
_SPACE: Final = 32
_EQUALS: Final = 61
_DELETE: Final = 127


@mypyc_attr(acyclic=True)
class Body:
    """These are a message's fields from MsgType(35) on.

    A control character becomes a space, so that no value can hold a field separator.
    """

    def __init__(self) -> None:
        self._out = BytesWriter()

    def text(self, tag: int, value: str | None) -> None:
        if value is None or len(value) == 0:
            return
        out = self._start(tag)
        for index in range(i64(len(value))):
            code: i64 = ord(value[index])
            if code > _DELETE:
                out.write(value[index].encode(errors="replace"))
            else:
                out.append(u8(code) if _SPACE <= code < _DELETE else _SPACE)
        out.append(_SEPARATOR)

    def number(self, tag: int, value: int | None) -> None:
        if value is not None:
            out = self._start(tag)
            write_digits(out, value)
            out.append(_SEPARATOR)

    def time(self, tag: int, time_ns: int) -> None:
        out = self._start(tag)
        out.write(_SECONDS.bytes_of(time_ns // 1_000_000_000))
        out.write(_MILLISECONDS[time_ns // 1_000_000 % 1_000])

    def fields(self, fields: Fields) -> None:
        for tag, value in fields:
            if value is not None:
                self.text(tag, format(value, "f") if isinstance(value, Decimal) else str(value))

    def message(self) -> bytes:
        """Return the whole message, with its length and its checksum."""
        out = BytesWriter()
        out.write(_HEAD)
        write_digits(out, len(self._out))
        out.append(_SEPARATOR)
        out.write(self._out.getvalue())
        head = out.getvalue()
        return head + trailer_of(head, 0, len(head))

    def _start(self, tag: int) -> BytesWriter:
        out = self._out
        write_digits(out, tag)
        out.append(_EQUALS)
        return out


class _Seconds:
    """It keeps the text of two seconds, since a report has both the real time and the market's."""

    def __init__(self) -> None:
        self._recent = self._before = (-1, b"")

    def bytes_of(self, second: int) -> bytes:
        recent = self._recent
        if second != recent[0]:
            before = self._before
            found = before if second == before[0] else (second, _second_text(second).encode())
            self._recent, self._before = found, recent
            return found[1]
        return recent[1]


_SECONDS: Final = _Seconds()


def encode(fields: Fields) -> bytes:
    """Encode a message whose fields start at MsgType(35)."""
    body = Body()
    body.fields(fields)
    return body.message()


def trailer_of(data: bytes, start: i64, end: i64) -> bytes:
    total: i64 = 0
    for index in range(start, end):
        total += data[index]
    return _TRAILERS[total & 255]


def timestamp(time_ns: int) -> str:
    milliseconds = str(1_000 + time_ns // 1_000_000 % 1_000)[1:]
    return f"{_second_text(time_ns // 1_000_000_000)}.{milliseconds}"


@lru_cache(maxsize=8)
def _second_text(second: int) -> str:
    return f"{datetime.fromtimestamp(second, UTC):%Y%m%d-%H:%M:%S}"
