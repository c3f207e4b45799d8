"""A delivery is invoiced with accrued interest, and paid through the ledger on its day."""

from datetime import date
from decimal import Decimal

import pytest

from tests.clearing.desk import Desk
from zaraba.messages.events import Delivered
from zaraba.rulebook.instruments.bonds import accrued_interest
from zaraba.rulebook.settings.venue import Bond

JGB = "JGB20-2703"


@pytest.mark.parametrize(
    ("matures", "day", "interest"),
    [
        ("2045-09-20", "2027-03-20", 0),
        ("2045-09-20", "2027-03-23", 16_438),
        ("2045-09-20", "2027-03-19", 986_301),
        ("2045-09-20", "2027-09-19", 1_000_000),
        ("2046-06-20", "2027-03-23", 509_589),
        ("2045-08-31", "2027-03-01", 5_479),
    ],
)
def test_interest_runs_from_the_last_coupon(matures, day, interest):
    bond = Bond(years=20, coupon="2", issued=date(2025, 1, 1), matures=date.fromisoformat(matures))
    assert accrued_interest(bond, Decimal(10**8), date.fromisoformat(day)) == interest


@pytest.fixture
def desk(database):
    """The 20th is a Saturday and the 22nd a holiday, so bonds are delivered on the 23rd."""
    desk = Desk(database, "ose-2014", "2027-03-11", "JGB")
    desk.trade("A/K1", "B", 2, 150, JGB)
    desk.trade("A/K1", "C", 1, 150, JGB)
    desk.settle({JGB: 150}, "15:10")
    desk.do("final", JGB, price=150)
    desk.do("tender", JGB, trader="B", bond="S2045", qty=2)
    desk.do("deliver", JGB)
    return desk


def paid(desk):
    rows = desk("cash", "trading_day member delivery")
    return [row for row in rows if not row.endswith(" 0")]


def test_each_part_is_paid_on_its_own_day_and_ends_its_margin(desk):
    assert desk("deliveries", "customer lots accrued_interest paid_day") == [
        "K1 2 -41094 2027-03-23",
        ". -2 41094 2027-03-23",
    ]
    amount, whole = map(Decimal, desk("deliveries", "amount total", member="B")[0].split())
    assert whole == amount + 41_094
    desk.pit.at("10:00", "2027-03-19")
    assert not paid(desk)
    assert desk("margin", "margin", member="B") != ["0"]
    desk.pit.at("10:00", "2027-03-23")
    first = [f"2027-03-23 A {-whole}", f"2027-03-23 B {whole}"]
    assert paid(desk) == first
    assert desk("margin", "margin", member="B") == ["0"]
    desk.pit.at("10:00", "2027-03-25")
    desk.do("tender", JGB, trader="C", bond="S2045", qty=1)
    desk.do("deliver", JGB)
    late = (amount / 2 + 34_246).normalize()
    assert paid(desk) == [*first, f"2027-03-25 A {-late:f}", f"2027-03-25 C {late:f}"]
    assert desk("deliveries", "member lots", "2027-03-25") == ["A 1", "C -1"]


def test_a_delivery_of_the_first_version_is_reported_and_not_paid(desk):
    desk.pit.seen(Delivered)[0].paid_day = None
    desk.pit.at("10:00", "2027-03-23")
    assert desk("deliveries", "lots accrued_interest paid_day") == ["2 . .", "-2 . ."]
    assert not paid(desk)
