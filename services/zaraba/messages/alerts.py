"""Generated from schemas/alerts.avsc, which documents each field."""

from __future__ import annotations

from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.commands import (
    Piece,
)
from zaraba.messages.values import (
    ALERTKIND_INDEXES,
    ALERTKIND_SYMBOLS,
    SIDE_INDEXES,
    SIDE_SYMBOLS,
    AlertKind,
    Side,
)

FINGERPRINTS: Final = {1: bytes.fromhex("baf26880593da97a"), 2: bytes.fromhex("17302596e5cc6244")}


@mypyc_attr(acyclic=True)
class Alert(Record):
    """Any message of AlertBatch."""

    __slots__ = (
        "book",
        "customer",
        "detail",
        "first_sequence",
        "instrument",
        "kind",
        "last_sequence",
        "member",
        "orders",
        "thresholds",
        "time_ns",
    )
    time_ns: int
    kind: AlertKind
    member: str
    instrument: str
    detail: str
    first_sequence: int
    last_sequence: int
    orders: list[CitedOrder]
    thresholds: list[Threshold]
    book: list[ShownOrder]
    customer: str


@mypyc_attr(acyclic=True)
class CitedOrder(Record):
    """An order that is part of the evidence."""

    __slots__ = ("customer", "order_id", "order_number", "trader")

    def __init__(self, order_number: int, trader: str, order_id: str, customer: str = "") -> None:
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.customer = customer

    def values(self) -> list[object]:
        return [self.order_number, self.trader, self.order_id, self.customer]

    def write(self, out: Writer) -> None:
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> CitedOrder:
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return CitedOrder(order_number, trader, order_id, customer)


@mypyc_attr(acyclic=True)
class Threshold(Record):
    """One of a detector's settings."""

    __slots__ = ("name", "value")

    def __init__(self, name: str, value: int) -> None:
        self.name = name
        self.value = value

    def values(self) -> list[object]:
        return [self.name, self.value]

    def write(self, out: Writer) -> None:
        out.write_string(self.name)
        out.write_long(self.value)

    @staticmethod
    def read(source: Reader) -> Threshold:
        name = source.read_string()
        value = source.read_long()
        return Threshold(name, value)


@mypyc_attr(acyclic=True)
class ShownOrder(Record):
    """A resting order."""

    __slots__ = ("lots", "order_id", "order_number", "price", "side", "trader")

    def __init__(
        self, order_number: int, trader: str, order_id: str, side: Side, price: str, lots: int
    ) -> None:
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.side = side
        self.price = price
        self.lots = lots

    def values(self) -> list[object]:
        return [self.order_number, self.trader, self.order_id, self.side, self.price, self.lots]

    def write(self, out: Writer) -> None:
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_string(self.price)
        out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> ShownOrder:
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        side = SIDE_SYMBOLS[source.read_index()]
        price = source.read_string()
        lots = source.read_long()
        return ShownOrder(order_number, trader, order_id, side, price, lots)


@mypyc_attr(acyclic=True)
class AlertRaised(Alert):
    """Something that may be abuse, with its evidence."""

    __slots__ = ()

    def __init__(
        self,
        time_ns: int,
        kind: AlertKind,
        member: str,
        instrument: str,
        detail: str,
        first_sequence: int,
        last_sequence: int,
        orders: list[CitedOrder],
        thresholds: list[Threshold],
        book: list[ShownOrder],
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.kind = kind
        self.member = member
        self.instrument = instrument
        self.detail = detail
        self.first_sequence = first_sequence
        self.last_sequence = last_sequence
        self.orders = orders
        self.thresholds = thresholds
        self.book = book
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.kind,
            self.member,
            self.instrument,
            self.detail,
            self.first_sequence,
            self.last_sequence,
            self.orders,
            self.thresholds,
            self.book,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(ALERTKIND_INDEXES[self.kind])
        out.write_string(self.member)
        out.write_string(self.instrument)
        out.write_string(self.detail)
        out.write_long(self.first_sequence)
        out.write_long(self.last_sequence)
        out.write_count(len(self.orders))
        for orders_item in self.orders:
            orders_item.write(out)
        out.write_long(0)
        out.write_count(len(self.thresholds))
        for thresholds_item in self.thresholds:
            thresholds_item.write(out)
        out.write_long(0)
        out.write_count(len(self.book))
        for book_item in self.book:
            book_item.write(out)
        out.write_long(0)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> AlertRaised:
        time_ns = source.read_long()
        kind = ALERTKIND_SYMBOLS[source.read_index()]
        member = source.read_string()
        instrument = source.read_name()
        detail = source.read_string()
        first_sequence = source.read_long()
        last_sequence = source.read_long()
        orders = []
        while _items := source.read_count():
            for _ in range(_items):
                orders.append(CitedOrder.read(source))
        thresholds = []
        while _items := source.read_count():
            for _ in range(_items):
                thresholds.append(Threshold.read(source))
        book = []
        while _items := source.read_count():
            for _ in range(_items):
                book.append(ShownOrder.read(source))
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return AlertRaised(
            time_ns,
            kind,
            member,
            instrument,
            detail,
            first_sequence,
            last_sequence,
            orders,
            thresholds,
            book,
            customer,
        )

    def branch(self) -> int:
        return 0


@mypyc_attr(acyclic=True)
class AlertBatch(Record):
    """One record of alerts.SHARD: what surveillance has found."""

    __slots__ = ("continues", "messages", "piece", "sequence", "shard")

    def __init__(
        self,
        shard: str,
        sequence: int,
        continues: bool,
        messages: list[Alert],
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
    def read(source: Reader) -> AlertBatch:
        shard = source.read_string()
        sequence = source.read_long()
        continues = source.read_boolean()
        messages: list[Alert] = []
        while _items := source.read_count():
            for _ in range(_items):
                messages.append(_read_branch(source))
        piece: Piece | None = None
        if source.version >= 2:
            piece = Piece.read(source) if source.read_presence() else None
        return AlertBatch(shard, sequence, continues, messages, piece)


def _read_branch(source: Reader) -> Alert:
    index = source.read_index()
    if index == 0:
        return AlertRaised.read(source)
    raise ValueError(f"no message has the index {index}")
