"""A shard and its ledger with nothing between them. The test says what the prices are."""

from datetime import date
from decimal import Decimal
from itertools import count

from tests.harness import Pit
from zaraba.clearing.bookkeeper import FOLLOWED, Bookkeeper
from zaraba.clearing.database import SCHEMA
from zaraba.clearing.reports.members import HEADERS, Reports
from zaraba.messages.commands import SettlementPrice, SettlePrices
from zaraba.messages.values import Method, PriceKind
from zaraba.storage.sql import one_moment


def read(database, venue, name, day=None, members=None, archive=None):
    """A report's rows as dictionaries, for one day or with no bounds."""
    days = (date.min, date.max) if day is None else (date.fromisoformat(str(day)),) * 2
    with one_moment(database) as db:
        rows = getattr(Reports(db, venue, venue.clearing_member, members, *days, archive), name)()
        return [dict(zip(HEADERS[name].split(","), row, strict=True)) for row in rows]


class Desk:
    """An account is written A for the house, A/ for the omnibus account, or A/K1."""

    def __init__(self, database, venue, day="2026-12-21", shard=None):
        SCHEMA.migrate(database)
        self.database, self.pit = database, Pit(venue, date=day, shard=shard)
        self.archive, self._booked, self._numbers = None, 0, count(1)

    def trade(self, buyer, seller, lots, price, symbol="F-2703"):
        """Return the id of the buyer's order."""
        for who, side in ((seller, "sell"), (buyer, "buy")):
            member, fields = _account(who)
            order_id = f"o{next(self._numbers)}"
            self.pit.enter(f"{member} {order_id} {symbol} {side} {lots} {price}", **fields)
        return order_id

    def do(self, action, instrument="", **fields):
        texts = {name: str(value) for name, value in fields.items()}
        assert self.pit.operate(action, instrument, **texts) is None, self.pit.message

    def pay_in(self, who, amount):
        member, fields = _account(who)
        self.do("collateral", member=member, amount=amount, **fields)

    def settle(self, prices, time="15:00"):
        """End the trading day at these prices."""
        self.pit.at(time)
        self.price(prices, self.pit.date)

    def price(self, prices, day, complete=True):
        for code, contract in reversed(self.pit.rulebook.venue.contracts.items()):
            own = [
                SettlementPrice(s, contract.units(Decimal(str(p))), Method.LAST_TRADE, [], [])
                for s, p in prices.items()
                if s.split("-")[0] == code
            ]
            if own:
                what = code, PriceKind.DAILY, date.fromisoformat(day), False, own, complete
                cause = len(self.pit.events)
                assert self.pit.send(SettlePrices(0, "", cause, *what)) is None, self.pit.message

    def book(self):
        new = list(enumerate(self.pit.events))[self._booked :]
        self._booked = len(self.pit.events)
        with self.database.begin() as db:
            keeper = Bookkeeper(db, self.pit.engine.shard.name)
            keeper.apply([pair for pair in new if type(pair[1]) in FOLLOWED])

    def __call__(self, name, columns, day=None, **where):
        """A report's rows, as the chosen columns joined by spaces. An empty cell is a dot."""
        self.book()
        rows = read(self.database, self.pit.rulebook.venue, name, day, archive=self.archive)
        return [
            " ".join(str(row[column]) or "." for column in columns.split())
            for row in rows
            if where.items() <= row.items()
        ]


def _account(who):
    member, is_customer, code = who.partition("/")
    return member, {"account": "customer", "customer": code} if is_customer else {}
