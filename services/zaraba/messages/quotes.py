"""Generated from schemas/quotes.avsc, which documents each field."""

from __future__ import annotations

from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.commands import (
    Piece,
)
from zaraba.messages.values import (
    SIDE_INDEXES,
    SIDE_SYMBOLS,
    Side,
)

FINGERPRINTS: Final = {1: bytes.fromhex("965ab3ce4f8ca36c"), 2: bytes.fromhex("07d9d6f204f13814")}


@mypyc_attr(acyclic=True)
class Quote(Record):
    """Any message of QuoteBatch."""

    __slots__ = ("instrument", "lots", "price", "side", "time_ns")
    time_ns: int
    instrument: str
    side: Side
    price: int | None
    lots: int


@mypyc_attr(acyclic=True)
class ImpliedQuote(Quote):
    """The best implied price on one side of an instrument. It replaces the one before."""

    __slots__ = ()

    def __init__(
        self, time_ns: int, instrument: str, side: Side, price: int | None, lots: int
    ) -> None:
        self.time_ns = time_ns
        self.instrument = instrument
        self.side = side
        self.price = price
        self.lots = lots

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument, self.side, self.price, self.lots]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_presence(self.price is not None)
        if self.price is not None:
            out.write_long(self.price)
        out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> ImpliedQuote:
        time_ns = source.read_long()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        price = source.read_long() if source.read_presence() else None
        lots = source.read_long()
        return ImpliedQuote(time_ns, instrument, side, price, lots)

    def branch(self) -> int:
        return 0


@mypyc_attr(acyclic=True)
class QuoteBatch(Record):
    """One record of implied.SHARD: changes to the published implied prices."""

    __slots__ = ("continues", "messages", "piece", "sequence", "shard")

    def __init__(
        self,
        shard: str,
        sequence: int,
        continues: bool,
        messages: list[Quote],
        piece: Piece | None = None,
    ) -> None:
        self.shard = shard
        self.sequence = sequence
        self.continues = continues
        self.messages = messages
        self.piece = piece

    def values(self) -> list[object]:
        return [self.shard, self.sequence, self.continues, self.messages, self.piece]

    def write(self, out: Writer) -> None:
        out.write_string(self.shard)
        out.write_long(self.sequence)
        out.write_boolean(self.continues)
        out.write_count(len(self.messages))
        for messages_item in self.messages:
            out.write_long(messages_item.branch())
            messages_item.write(out)
        out.write_long(0)
        if out.has_field(2, self.piece is None):
            out.write_presence(self.piece is not None)
            if self.piece is not None:
                self.piece.write(out)

    @staticmethod
    def read(source: Reader) -> QuoteBatch:
        shard = source.read_string()
        sequence = source.read_long()
        continues = source.read_boolean()
        messages: list[Quote] = []
        while _items := source.read_count():
            for _ in range(_items):
                messages.append(_read_branch(source))
        piece: Piece | None = None
        if source.version >= 2:
            piece = Piece.read(source) if source.read_presence() else None
        return QuoteBatch(shard, sequence, continues, messages, piece)


def _read_branch(source: Reader) -> Quote:
    index = source.read_index()
    if index == 0:
        return ImpliedQuote.read(source)
    raise ValueError(f"no message has the index {index}")
