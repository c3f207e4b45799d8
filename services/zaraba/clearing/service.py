"""The clearing service: books every shard's trades and marks them to the settlement prices."""

from __future__ import annotations

from collections.abc import Sequence

from sqlalchemy import Engine, select

from zaraba.bus.service import Outcome, Service
from zaraba.bus.snapshots import SnapshotStore
from zaraba.bus.sql import upsert
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing.booking import Row, book_fills, define_instruments, fill_rows
from zaraba.clearing.marking import mark_ready_prices
from zaraba.clearing.tables import log_positions, waiting_prices
from zaraba.messages.events import Instrument, InstrumentListed, Traded
from zaraba.messages.prices import SettlementPrices
from zaraba.messages.snapshots import Position, Snapshot
from zaraba.messages.values import PriceKind


class ClearingService(Service):
    """Run it with its `ledger` as the snapshot store: the database is its state."""

    def __init__(self, shards: Sequence[str], database: Engine) -> None:
        inputs = [topic for s in shards for topic in (Topic("events", s), Topic("prices", s))]
        super().__init__("clearing", inputs)
        self.ledger = Ledger(database)

    def handle(self, delivery: Delivery) -> Outcome:
        ledger, shard = self.ledger, delivery.topic.shard
        for sequence, message in enumerate(delivery.messages, delivery.sequence):
            if isinstance(message, Traded):
                ledger.fills += fill_rows(shard, sequence, message)
            elif isinstance(message, InstrumentListed) and not message.instrument.legs:
                ledger.instruments[message.instrument.symbol] = message.instrument
            elif isinstance(message, SettlementPrices) and message.kind is not PriceKind.CLOSING:
                ledger.prices += _price_rows(shard, message)
        return Outcome()


class Ledger(SnapshotStore):
    """Work in hand, written in one transaction with the log positions that it came from."""

    every_messages = 1

    def __init__(self, database: Engine) -> None:
        self._database = database
        self.instruments: dict[str, Instrument] = {}
        self.fills: list[Row] = []
        self.prices: list[Row] = []

    def load(self) -> Snapshot:
        with self._database.connect() as db:
            return Snapshot(
                [Position(*row) for row in db.execute(select(log_positions))], None, None
            )

    def save(self, snapshot: Snapshot) -> None:
        reached = [
            {"topic": p.topic, "next_offset": p.offset, "next_sequence": p.sequence}
            for p in snapshot.inputs
        ]
        booked_to = {position.topic: position.sequence for position in snapshot.inputs}
        with self._database.begin() as db:
            upsert(db, log_positions, reached)
            define_instruments(db, self.instruments.values())
            book_fills(db, self.fills)
            upsert(db, waiting_prices, self.prices)
            for shard in db.scalars(select(waiting_prices.c.shard).distinct()).all():
                mark_ready_prices(db, shard, booked_to.get(Topic("events", shard).name, 0))
        self.instruments, self.fills, self.prices = {}, [], []


def _price_rows(shard: str, settled: SettlementPrices) -> list[Row]:
    return [
        {
            "shard": shard,
            "cause": settled.cause,
            "instrument": found.instrument,
            "kind": settled.kind.value,
            "trading_day": settled.day,
            "price": found.price,
        }
        for found in settled.prices
    ]
