"""Generated from schemas/prices.avsc, which documents each field."""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.commands import (
    Piece,
    SettlementPrice,
)
from zaraba.messages.values import (
    PRICEKIND_INDEXES,
    PRICEKIND_SYMBOLS,
    PriceKind,
)

FINGERPRINTS: Final = {1: bytes.fromhex("04494724c3baaf71"), 2: bytes.fromhex("6633338aee36ad01")}


@mypyc_attr(acyclic=True)
class Price(Record):
    """Any message of PriceBatch."""

    __slots__ = ("cause", "contract", "day", "kind", "prices", "time_ns")
    time_ns: int
    contract: str
    kind: PriceKind
    day: date
    cause: int
    prices: list[SettlementPrice]


@mypyc_attr(acyclic=True)
class SettlementPrices(Price):
    """One contract's settlement prices at one moment."""

    __slots__ = ()

    def __init__(
        self,
        time_ns: int,
        contract: str,
        kind: PriceKind,
        day: date,
        cause: int,
        prices: list[SettlementPrice],
    ) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.kind = kind
        self.day = day
        self.cause = cause
        self.prices = prices

    def values(self) -> list[object]:
        return [self.time_ns, self.contract, self.kind, self.day, self.cause, self.prices]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_date(self.day)
        out.write_long(self.cause)
        out.write_count(len(self.prices))
        for prices_item in self.prices:
            prices_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SettlementPrices:
        time_ns = source.read_long()
        contract = source.read_string()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        day = source.read_date()
        cause = source.read_long()
        prices = []
        while _items := source.read_count():
            for _ in range(_items):
                prices.append(SettlementPrice.read(source))
        return SettlementPrices(time_ns, contract, kind, day, cause, prices)

    def branch(self) -> int:
        return 0


@mypyc_attr(acyclic=True)
class PriceBatch(Record):
    """One record of prices.SHARD: settlement prices."""

    __slots__ = ("continues", "messages", "piece", "sequence", "shard")

    def __init__(
        self,
        shard: str,
        sequence: int,
        continues: bool,
        messages: list[Price],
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
    def read(source: Reader) -> PriceBatch:
        shard = source.read_string()
        sequence = source.read_long()
        continues = source.read_boolean()
        messages: list[Price] = []
        while _items := source.read_count():
            for _ in range(_items):
                messages.append(_read_branch(source))
        piece: Piece | None = None
        if source.version >= 2:
            piece = Piece.read(source) if source.read_presence() else None
        return PriceBatch(shard, sequence, continues, messages, piece)


def _read_branch(source: Reader) -> Price:
    index = source.read_index()
    if index == 0:
        return SettlementPrices.read(source)
    raise ValueError(f"no message has the index {index}")
