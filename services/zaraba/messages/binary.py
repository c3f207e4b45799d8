"""Read and write single values in Avro's binary encoding, for the generated message classes."""

from __future__ import annotations

from datetime import date
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, mypyc_attr, u8

_EPOCH: Final = date(1970, 1, 1).toordinal()
_LONGEST_SHIFT: Final = 62
_NAMES: Final[dict[bytes, str]] = {}
_NAMES_KEPT: Final = 100_000  # More than the series of a large options market.


class Writer:
    """Write one version of a schema, noting the earliest version that would lose nothing."""

    def __init__(self, head: bytes, version: int) -> None:
        self._bytes = BytesWriter()
        self._bytes.write(head)
        self.version: i64 = version
        self.needed: i64 = 1

    def need(self, version: i64) -> None:
        if version > self.needed:
            self.needed = version

    def has_field(self, added_in: i64, is_default: bool) -> bool:
        if not is_default:
            self.need(added_in)
        return self.version >= added_in

    def written(self) -> bytes:
        return self._bytes.getvalue()

    def write_long(self, value: int) -> None:
        out = self._bytes
        # Avro puts the sign in the first byte's lowest bit. Handling it apart lets the rest fit a
        # machine word.
        rest: i64 = value if value >= 0 else ~value
        byte: i64 = (rest & 0x3F) << 1 | (0 if value >= 0 else 1)
        rest >>= 6
        while rest:
            out.append(u8(byte | 0x80))
            byte = rest & 0x7F
            rest >>= 7
        out.append(u8(byte))

    def write_boolean(self, value: bool) -> None:
        self._bytes.append(1 if value else 0)

    def write_presence(self, present: bool) -> None:
        """Write whether an optional value follows, as the branch of a union ["null", ...]."""
        self._bytes.append(2 if present else 0)

    def write_string(self, value: str) -> None:
        if len(value) == 0:
            self._bytes.append(0)
            return
        self.write_bytes(value.encode())

    def write_bytes(self, value: bytes) -> None:
        self.write_long(len(value))
        self._bytes.write(value)

    def write_date(self, value: date) -> None:
        self.write_long(value.toordinal() - _EPOCH)

    def write_count(self, count: int) -> None:
        """Start an array's only block. An empty array has no block, just the closing zero."""
        if count:
            self.write_long(count)


class Reader:
    """Read Avro values in turn. Malformed bytes raise ValueError, IndexError or OverflowError."""

    def __init__(self, data: bytes, position: int, version: int) -> None:
        self.version: i64 = version
        self.data = data
        self.position: i64 = position

    def read_long(self) -> int:
        data, position = self.data, self.position
        first: i64 = data[position]
        byte = first
        rest: i64 = (first & 0x7F) >> 1
        shift: i64 = 6
        while byte > 0x7F:
            position += 1
            byte = data[position]
            if shift == _LONGEST_SHIFT and byte > 1:
                raise ValueError("a number is longer than 64 bits")
            rest |= (byte & 0x7F) << shift
            shift += 7
        self.position = position + 1
        return ~rest if first & 1 else rest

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
        data = self.read_bytes()
        return data.decode() if len(data) else ""

    def read_name(self) -> str:
        """Read a string that recurs, such as a symbol, and return one shared copy of it.

        That saves memory, and saves hashing it again for each look-up.
        """
        data = self.read_bytes()
        name = _NAMES.get(data)
        if name is None:
            if len(_NAMES) >= _NAMES_KEPT:
                _NAMES.clear()
            name = _NAMES[data] = data.decode()
        return name

    def read_date(self) -> date:
        return date.fromordinal(self.read_long() + _EPOCH)

    def read_count(self) -> int:
        """Read the number of items in an array's next block. Zero ends the array."""
        count = self.read_long()
        if count < 0:
            self.read_long()  # Other writers may add the block's size in bytes.
            return -count
        return count

    def read_bytes(self) -> bytes:
        length, start = self.read_index(), self.position
        if length == 0:
            return b""
        if length > len(self.data) - start:
            raise ValueError("a string runs past the end")
        self.position += length
        return self.data[int(start) : int(self.position)]


@mypyc_attr(acyclic=True)
class Record:
    """Every generated message extends this. Readers share records, so never change one."""

    __slots__ = ()

    def values(self) -> list[object]:
        return []

    def __copy__(self) -> Record:
        """A compiled class cannot be made without its fields, as `copy` would otherwise try."""
        return type(self)(*self.values())

    def branch(self) -> int:
        """Return the index of this record's type in the Avro union that holds it."""
        raise TypeError(f"{type(self).__name__} is not in a union")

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
