"""Avro's binary encoding of single values. The generated classes build records from these."""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

_EPOCH: Final = date(1970, 1, 1).toordinal()
_LONGEST_SHIFT: Final = 63
_NAMES: Final[dict[str, str]] = {}
_NAMES_KEPT: Final = 10_000


class Writer:
    def __init__(self) -> None:
        self.buffer = bytearray()

    def write_long(self, value: int) -> None:
        zigzag = value << 1 if value >= 0 else ~(value << 1)
        while zigzag > 0x7F:
            self.buffer.append(zigzag & 0x7F | 0x80)
            zigzag >>= 7
        self.buffer.append(zigzag)

    def write_boolean(self, value: bool) -> None:
        self.buffer.append(1 if value else 0)

    def write_presence(self, present: bool) -> None:
        """Choose a branch of the union ["null", ...]."""
        self.buffer.append(2 if present else 0)

    def write_string(self, value: str) -> None:
        data = value.encode()
        self.write_long(len(data))
        self.buffer += data

    def write_date(self, value: date) -> None:
        self.write_long(value.toordinal() - _EPOCH)

    def write_count(self, count: int) -> None:
        """Start an array's only block. An empty array has no block, just the closing zero."""
        if count:
            self.write_long(count)


class Reader:
    """Raises ValueError, IndexError or OverflowError on bytes that are not what they should be."""

    def __init__(self, data: bytes, position: int) -> None:
        self.data = data
        self.position = position

    def read_long(self) -> int:
        byte = self.data[self.position]
        self.position += 1
        zigzag = byte & 0x7F
        shift = 7
        while byte > 0x7F:
            byte = self.data[self.position]
            self.position += 1
            if shift == _LONGEST_SHIFT and byte > 1:
                raise ValueError("a number is longer than 64 bits")
            zigzag |= (byte & 0x7F) << shift
            shift += 7
        return ~(zigzag >> 1) if zigzag & 1 else zigzag >> 1

    def read_index(self) -> int:
        index = self.read_long()
        if index < 0:
            raise ValueError("an index or length is negative")
        return index

    def read_boolean(self) -> bool:
        self.position += 1
        return self.data[self.position - 1] != 0

    def read_presence(self) -> bool:
        return self.read_long() != 0

    def read_string(self) -> str:
        length = self.read_index()
        start = self.position
        self.position = start + length
        if self.position > len(self.data):
            raise ValueError("a string runs past the end")
        return self.data[start : self.position].decode()

    def read_name(self) -> str:
        """A string that recurs. Sharing one copy saves memory, and hashing it for each look-up."""
        name = self.read_string()
        shared = _NAMES.get(name)
        if shared is not None:
            return shared
        if len(_NAMES) >= _NAMES_KEPT:
            _NAMES.clear()
        _NAMES[name] = name
        return name

    def read_date(self) -> date:
        return date.fromordinal(self.read_long() + _EPOCH)

    def read_count(self) -> int:
        """The number of items in an array's next block; zero ends the array."""
        count = self.read_long()
        if count < 0:
            self.read_long()  # Other writers may add the block's size in bytes.
            return -count
        return count


@mypyc_attr(acyclic=True)
class Record:
    """Base of the generated classes. Records are shared between readers: never change one."""

    __slots__ = ()

    def values(self) -> list[object]:
        return []

    def write(self, out: Writer) -> None:
        raise TypeError(f"{type(self).__name__} is not in a schema")

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Record)
            and type(other) is type(self)
            and other.values() == self.values()
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join([repr(value) for value in self.values()])})"
