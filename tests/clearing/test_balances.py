"""Each customer's balance ties from day to day."""

from tests.clearing.desk import Desk, read
from tests.clearing.venues import FEES

BALANCES = "opening_balance closing_balance"


def test_balances_tie_over_a_weekend_and_after_a_correction(database):
    desk = Desk(database, FEES, "2026-12-18")
    desk.pay_in("A/K1", 5000)
    desk.pay_in("A/K2", 70)
    desk.trade("A/K1", "B", 2, 100)
    desk.settle({"F-2703": 103})
    desk.pit.at("10:00", "2026-12-21")
    desk.pay_in("A/K1", -1000)
    assert desk("cash", BALANCES, customer="K1") == ["0 5580", "5580 4580"]
    desk.price({"F-2703": 101}, "2026-12-18", complete=False)
    assert desk("cash", BALANCES, customer="K1") == ["0 5180", "5180 4180"]
    assert desk("statement", f"kind account customer {BALANCES}", "2026-12-21", member="A") == [
        "collateral customer K1 5180 4180",
        "open_position customer K1 5180 4180",
    ]
    assert desk("balances", f"customer change {BALANCES}", "2026-12-21", member="A") == [
        "K1 -1000 5180 4180",
        "K2 0 70 70",
    ]


def test_an_account_with_only_a_position_is_listed_and_only_to_its_member(database):
    desk = Desk(database, FEES)
    desk.trade("A/", "B", 1, 100)
    assert desk("balances", f"member account {BALANCES}") == ["A customer 0 0", "B house 0 0"]
    for name in ("balances", "profit", "positions"):
        rows = read(database, desk.pit.rulebook.venue, name, members=["B"])
        assert [row["member"] for row in rows] == ["B"]
