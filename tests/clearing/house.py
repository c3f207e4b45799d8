"""Every shard of a venue with its settlement, and one clearing whose booking a test controls."""

from datetime import date

from sqlalchemy import StaticPool, create_engine

from tests.harness import Pit, rulebook_of
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing import tables
from zaraba.clearing.reports.members import HEADERS, Reports
from zaraba.clearing.service import ClearingService
from zaraba.messages.snapshots import Position, Snapshot
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.settlement.service import SettlementService


class House:
    def __init__(self, text, date="2026-12-21"):
        self.venue = rulebook_of(text).venue
        self.pits = {shard: Pit(text, date=date, shard=shard) for shard in self.venue.shards}
        self.first = self.pit(next(iter(self.venue.contracts)))
        self.database = create_engine("sqlite://", poolclass=StaticPool)
        tables.metadata.create_all(self.database)
        self.told = []
        self._settlement = {shard: SettlementService(shard) for shard in self.pits}
        self._settled, self._booked = dict.fromkeys(self.pits, 0), dict.fromkeys(self.pits, 0)
        self._orders = 0
        self.restart()

    def restart(self):
        self.clearing = ClearingService(list(self.pits), self.database)
        self.clearing.ledger.load()
        self.book()

    def pit(self, symbol):
        return self.pits[self.venue.contracts[contract_code(symbol)].shard]

    def order(self, member, symbol, side, lots, price, **more):
        self._orders += 1
        return self.pit(symbol).new(
            f"{member} o{self._orders} {symbol} {side} {lots} {price}", **more
        )

    def trade(self, symbol, lots, price, member="A", other="Z", **more):
        """`member` buys, or sells if `lots` is negative."""
        sides = ("buy", "sell") if lots > 0 else ("sell", "buy")
        assert self.order(other, symbol, sides[1], abs(lots), price) is None
        assert self.order(member, symbol, sides[0], abs(lots), price, **more) is None

    def do(self, action, symbol, **fields):
        assert self.pit(symbol).operate(action, symbol, **fields) is None, self.pit(symbol).message
        self.book()

    def everywhere(self, action, books=True, **fields):
        for pit in self.pits.values():
            assert pit.operate(action, **fields) is None, pit.message
        if books:
            self.book()

    def pay(self, member, amount, books=True, **more):
        refusal = self.first.operate("collateral", member=member, amount=str(amount), **more)
        if books:
            self.book()
        return refusal

    def at(self, time, date=None, books=True):
        for pit in self.pits.values():
            pit.at(time, date)
        if books:
            self.book()

    def load(self, text):
        self.venue = rulebook_of(text).venue
        for pit in self.pits.values():
            assert pit.load(text) is None, pit.message
        self.book()

    def book(self, *shards, settles=True):
        for shard in shards or self.pits:
            pit, topic = self.pits[shard], Topic("events", shard)
            while settles and (start := self._settled[shard]) < len(pit.events):
                self._settled[shard] = len(pit.events)
                delivery = Delivery(topic, start + 1, pit.events[start:])
                for command in self._settlement[shard].handle(delivery).feedback:
                    pit.send(command)
            start, self._booked[shard] = self._booked[shard], len(pit.events)
            self.clearing.handle(Delivery(topic, start + 1, pit.events[start:]))
        reached = [Position(Topic("events", s).name, n, n) for s, n in self._booked.items()]
        self.clearing.ledger.save(Snapshot(reached, None, None))
        for command in self.clearing.take_announcements():
            self.told.append(command)
            for pit in self.pits.values():
                pit.send(command)

    def report(self, name, columns, day=None, members=None, **where):
        last = date.fromisoformat(day) if day else date.max
        with self.database.connect() as db:
            reports = Reports(db, self.venue, self.venue.clearing_member, members, date.min, last)
            header = HEADERS[name].split(",")
            rows = [dict(zip(header, row, strict=True)) for row in getattr(reports, name)()]
        wanted = [row for row in rows if where.items() <= row.items()]
        return [" ".join(str(row[c]) for c in columns.split()).strip() for row in wanted]

    def margin(self, member="A", day=None):
        return sum(map(int, self.report("margin", "margin", day, member=member)))
