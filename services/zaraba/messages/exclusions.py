"""Generated from schemas/exclusions.avsc, which documents each field."""

from __future__ import annotations

from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer

FINGERPRINTS: Final = {2: bytes.fromhex("1a51e90bdb51adba")}


@mypyc_attr(acyclic=True)
class Exclusion(Record):
    """Any message of ExclusionBatch."""

    __slots__ = ("offset", "place", "reason", "shard")
    shard: str
    offset: int
    place: int
    reason: str


@mypyc_attr(acyclic=True)
class CommandExcluded(Exclusion):
    """A command stopped its shard, so the operator has it refused. It stays in the log."""

    __slots__ = ()

    def __init__(self, shard: str, offset: int, place: int, reason: str) -> None:
        self.shard = shard
        self.offset = offset
        self.place = place
        self.reason = reason

    def values(self) -> list[object]:
        return [self.shard, self.offset, self.place, self.reason]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.shard)
        out.write_long(self.offset)
        out.write_long(self.place)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> CommandExcluded:
        shard = source.read_string()
        offset = source.read_long()
        place = source.read_long()
        reason = source.read_string()
        return CommandExcluded(shard, offset, place, reason)

    def branch(self) -> int:
        return 0


@mypyc_attr(acyclic=True)
class ExclusionBatch(Record):
    """One record of the topic exclusions: logged commands that their shard is not to carry out."""

    __slots__ = ("messages",)

    def __init__(self, messages: list[Exclusion]) -> None:
        self.messages = messages

    def values(self) -> list[object]:
        return [self.messages]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_count(len(self.messages))
        for messages_item in self.messages:
            out.write_long(messages_item.branch())
            messages_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> ExclusionBatch:
        messages: list[Exclusion] = []
        while _items := source.read_count():
            for _ in range(_items):
                messages.append(_read_branch(source))
        return ExclusionBatch(messages)


def _read_branch(source: Reader) -> Exclusion:
    index = source.read_index()
    if index == 0:
        return CommandExcluded.read(source)
    raise ValueError(f"no message has the index {index}")
