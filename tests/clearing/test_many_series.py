"""Clearing's SQL stays within a statement's limits, and does not grow with series left alone."""

import sqlite3
from datetime import date

import pytest
from sqlalchemy import event, func, select

from tests.clearing.venues import EXPIRING
from tests.harness import Pit
from zaraba.clearing.bookkeeper import FOLLOWED, Bookkeeper
from zaraba.clearing.database import scratch_database
from zaraba.clearing.tables import entries, instruments, margins
from zaraba.messages.commands import SettlementPrice, SettlePrices
from zaraba.messages.events import PositionsCorrected
from zaraba.messages.values import Method, PriceKind

VENUE = EXPIRING.replace('step = "5"', 'step = "0.01"').replace(
    'underlying = "F"', 'underlying = "F"\nsettlement.in_cash = true'
)


class Market:
    def __init__(self, db, count):
        self.db, self.pit, self.booked = db, Pit(VENUE, date="2027-03-08"), 0
        self.series = [f"O-2703-C-{100 + n / 100:.2f}" for n in range(count)]
        self.statements = []
        event.listen(db, "before_cursor_execute", lambda *call: self.statements.append(call[2]))

    def trade_all(self):
        for s in self.series:
            self.pit.enter(f"A {s} {s} buy 1 1.00", f"B {s} {s} sell 1 1.00")

    def settle(self, day):
        pit, today = self.pit.at("15:00", f"2027-03-{day:02d}"), date(2027, 3, day)
        for cause, (code, symbols) in enumerate([("F", ["F-2706"]), ("O", self.series)], 2 * day):
            prices = [SettlementPrice(s, 10_000, Method.MODEL, [], []) for s in symbols]
            pit.send(SettlePrices(0, "", cause, code, PriceKind.DAILY, today, False, prices, True))

    def book(self):
        """Return the statements that it takes to book what is new."""
        new = list(enumerate(self.pit.events))[self.booked :]
        self.booked, self.statements = len(self.pit.events), []
        Bookkeeper(self.db, "F").apply([pair for pair in new if type(pair[1]) in FOLLOWED])
        return list(self.statements)

    def count(self, table, **where):
        return self.db.scalar(select(func.count()).select_from(table).filter_by(**where))


@pytest.fixture
def db(tmp_path):
    engine = scratch_database(tmp_path / "ledger")
    with engine.begin() as connection:
        connection.connection.driver_connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        yield connection
    engine.dispose()


def test_an_event_may_name_more_series_than_a_statement_can(db):
    market = Market(db, 1_100)
    market.pit.enter(*(f"A {s} {s} buy 1 1.00" for s in market.series))
    market.settle(8)
    market.pit.events.append(PositionsCorrected(0, date(2027, 3, 8), market.series))
    market.pit.at("12:00", "2027-03-10")
    market.book()
    assert market.count(instruments, contract="O", has_expired=True) == 1_100


def test_series_that_are_only_held_cost_no_statement_each(db):
    market = Market(db, 60)
    market.trade_all()
    market.settle(8)
    market.book()
    market.settle(9)
    assert len(market.book()) < 40
    assert market.count(entries, kind="premium", member="A") == 60
    assert market.count(margins, trading_day=date(2027, 3, 9)) == 2


def test_a_months_final_prices_set_the_margins_once(db):
    market = Market(db, 20)
    market.trade_all()
    market.settle(8)
    market.settle(10)
    market.book()
    assert market.count(margins, trading_day=date(2027, 3, 10)) == 2
    assert market.pit.operate("final", "O-2703", price="101") is None, market.pit.message
    assert sum(text.startswith("DELETE FROM margins") for text in market.book()) == 1
    assert market.count(margins, trading_day=date(2027, 3, 10)) == 0
