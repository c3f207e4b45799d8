"""Hold an inbound FIX message, and read its fields as they are asked for."""

from __future__ import annotations

from typing import Final

from librt.strings import BytesWriter, read_i32_le, write_i32_le
from mypy_extensions import i32, i64, mypyc_attr

from zaraba.gateway.fix.protocol import tags

Field = tuple[int, str]
_ENTRY_BYTES: Final = 12
_FEW_FIELDS: Final = 40


@mypyc_attr(acyclic=True)
class Message:
    """It keeps the bytes and an index, since an object for each field costs more than matching.

    The index has three 32-bit numbers for each field: its tag, and the bounds of its value.
    """

    def __init__(self, data: bytes, index: bytes) -> None:
        self._data = data
        self._index = index
        self._text = data.decode() if data.isascii() else ""
        self.count: i64 = len(index) // _ENTRY_BYTES
        # It has a bit for each tag that is present, which rules out most that are not.
        self._filter: i64 = 0
        self.may_repeat = self.count > _FEW_FIELDS  # If it is false, no tag comes twice.
        for place in range(self.count):
            tag = i64(read_i32_le(index, place * _ENTRY_BYTES))
            if self._filter & _bit_of(tag) and not self.may_repeat:
                self.may_repeat = self.place_of(tag) < place
            self._filter |= _bit_of(tag)
        self.type = self.get(tags.MSG_TYPE)
        self.number = 0  # MsgSeqNum(34), once a session has checked it.

    def tag_at(self, place: i64) -> i64:
        return i64(read_i32_le(self._index, place * _ENTRY_BYTES))

    def is_empty_at(self, place: i64) -> bool:
        entry = place * _ENTRY_BYTES
        return read_i32_le(self._index, entry + 4) == read_i32_le(self._index, entry + 8)

    def value_at(self, place: i64) -> str:
        start = int(read_i32_le(self._index, place * _ENTRY_BYTES + 4))
        stop = int(read_i32_le(self._index, place * _ENTRY_BYTES + 8))
        if len(self._text):
            return self._text[start:stop]
        return self._data[start:stop].decode(errors="replace")

    def place_of(self, tag: i64) -> i64:
        """Return the place of the tag's first field, or -1."""
        if self._filter & _bit_of(tag):
            index = self._index
            for place in range(self.count):
                if i64(read_i32_le(index, place * _ENTRY_BYTES)) == tag:
                    return place
        return -1

    def __contains__(self, tag: int) -> bool:
        return self.place_of(tag) >= 0

    def get(self, tag: int) -> str:
        """Return the tag's first value, or "" if the tag is absent."""
        place = self.place_of(tag)
        return "" if place < 0 else self.value_at(place)

    @property
    def fields(self) -> list[Field]:
        return [(int(self.tag_at(place)), self.value_at(place)) for place in range(self.count)]

    def all(self, tag: int) -> list[str]:
        return [self.value_at(place) for place in range(self.count) if self.tag_at(place) == tag]

    def split(self, first_tag: int) -> list[list[Field]]:
        """Return a repeating group's entries. The last also holds whatever follows the group."""
        entries: list[list[Field]] = []
        for field in self.fields if first_tag in self else []:
            if field[0] == first_tag:
                entries.append([])
            if entries:
                entries[-1].append(field)
        return entries

    def entries(self, first_tag: int) -> list[dict[int, str]]:
        """Return a repeating group's entries, each as a map from tag to its first value."""
        return [dict(entry[::-1]) for entry in self.split(first_tag)]


def index_field(index: BytesWriter, tag: i64, start: i64, stop: i64) -> None:
    write_i32_le(index, i32(tag))
    write_i32_le(index, i32(start))
    write_i32_le(index, i32(stop))


def message_of(fields: list[Field]) -> Message:
    data, index = BytesWriter(), BytesWriter()
    for tag, value in fields:
        start = len(data)
        data.write(value.encode())
        index_field(index, tag, start, len(data))
    return Message(data.getvalue(), index.getvalue())


def _bit_of(tag: i64) -> i64:
    return i64(1) << (tag & 0xFFFF) % 61
