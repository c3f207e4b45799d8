"""Generated from schemas/sessions.avsc, which documents each field."""

from __future__ import annotations

from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer

FINGERPRINTS: Final = {2: bytes.fromhex("d6782ac2f7cddc59")}


@mypyc_attr(acyclic=True)
class JournalEntry(Record):
    """Any message of JournalEntryBatch."""

    __slots__ = ("count", "fence", "kept", "next_in", "next_out", "runs", "trader")
    trader: str
    fence: int
    count: int
    next_in: int
    next_out: int
    runs: list[ReportRun]
    kept: list[KeptMessage]


@mypyc_attr(acyclic=True)
class ReportRun(Record):
    """Reports of one shard, sent at one time under consecutive numbers."""

    __slots__ = ("first_number", "sent_ns", "serials", "shard")

    def __init__(self, shard: str, first_number: int, sent_ns: int, serials: list[int]) -> None:
        self.shard = shard
        self.first_number = first_number
        self.sent_ns = sent_ns
        self.serials = serials

    def values(self) -> list[object]:
        return [self.shard, self.first_number, self.sent_ns, self.serials]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.shard)
        out.write_long(self.first_number)
        out.write_long(self.sent_ns)
        out.write_count(len(self.serials))
        for serials_item in self.serials:
            out.write_long(serials_item)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> ReportRun:
        shard = source.read_string()
        first_number = source.read_long()
        sent_ns = source.read_long()
        serials = []
        while _items := source.read_count():
            for _ in range(_items):
                serials.append(source.read_long())
        return ReportRun(shard, first_number, sent_ns, serials)


@mypyc_attr(acyclic=True)
class KeptMessage(Record):
    """A FIX message as it was sent."""

    __slots__ = ("number", "text")

    def __init__(self, number: int, text: str) -> None:
        self.number = number
        self.text = text

    def values(self) -> list[object]:
        return [self.number, self.text]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.number)
        out.write_string(self.text)

    @staticmethod
    def read(source: Reader) -> KeptMessage:
        number = source.read_long()
        text = source.read_string()
        return KeptMessage(number, text)


@mypyc_attr(acyclic=True)
class SessionStep(JournalEntry):
    """A FIX session's numbers after it has sent some messages, and what a resend of those needs."""

    __slots__ = ()

    def __init__(
        self,
        trader: str,
        fence: int,
        count: int,
        next_in: int,
        next_out: int,
        runs: list[ReportRun],
        kept: list[KeptMessage],
    ) -> None:
        self.trader = trader
        self.fence = fence
        self.count = count
        self.next_in = next_in
        self.next_out = next_out
        self.runs = runs
        self.kept = kept

    def values(self) -> list[object]:
        return [
            self.trader,
            self.fence,
            self.count,
            self.next_in,
            self.next_out,
            self.runs,
            self.kept,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.trader)
        out.write_long(self.fence)
        out.write_long(self.count)
        out.write_long(self.next_in)
        out.write_long(self.next_out)
        out.write_count(len(self.runs))
        for runs_item in self.runs:
            runs_item.write(out)
        out.write_long(0)
        out.write_count(len(self.kept))
        for kept_item in self.kept:
            kept_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SessionStep:
        trader = source.read_name()
        fence = source.read_long()
        count = source.read_long()
        next_in = source.read_long()
        next_out = source.read_long()
        runs = []
        while _items := source.read_count():
            for _ in range(_items):
                runs.append(ReportRun.read(source))
        kept = []
        while _items := source.read_count():
            for _ in range(_items):
                kept.append(KeptMessage.read(source))
        return SessionStep(trader, fence, count, next_in, next_out, runs, kept)

    def branch(self) -> int:
        return 0


@mypyc_attr(acyclic=True)
class JournalEntryBatch(Record):
    """One record of the topic sessions: what a gateway is about to write to its FIX connections."""

    __slots__ = ("messages",)

    def __init__(self, messages: list[JournalEntry]) -> None:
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
    def read(source: Reader) -> JournalEntryBatch:
        messages: list[JournalEntry] = []
        while _items := source.read_count():
            for _ in range(_items):
                messages.append(_read_branch(source))
        return JournalEntryBatch(messages)


def _read_branch(source: Reader) -> JournalEntry:
    index = source.read_index()
    if index == 0:
        return SessionStep.read(source)
    raise ValueError(f"no message has the index {index}")
