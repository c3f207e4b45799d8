"""A defaulter's customers take their money with them, and the report shows what is left unpaid."""

import pytest

from tests.clearing.desk import Desk
from tests.clearing.venues import EXPIRING, FEES, SMALL

SHORTFALL = "member house_balance unmarked customer_deficits open_lots shortfall"


def balances(desk):
    return desk("balances", "member customer closing_balance", account="customer")


def port(desk, receiver, member="D", **more):
    desk.do("port", member=member, counterparty=receiver, **more)


@pytest.fixture
def desk(database):
    desk = Desk(database, SMALL)
    for account, amount in (("D", 1000), ("D/K1", 5000), ("D/K2", 300), ("D/", 40)):
        desk.pay_in(account, amount)
    desk.trade("D/K1", "B", 2, 100)
    desk.trade("D/K2", "B", 1, 100)
    desk.trade("D", "B", 3, 100)
    desk.settle({"F-2703": 98})
    desk.pit.at("10:00", "2026-12-22")
    return desk


def test_customers_go_to_their_own_receivers_and_the_days_money_follows(desk):
    desk.trade("D/K1", "B", 1, 95)
    desk.do("suspend", "*", member="D")
    port(desk, "R", customer="K1")
    port(desk, "S")
    moved = ["R D.K1 4600", "S D 40", "S D.K2 100"]
    assert balances(desk) == moved
    port(desk, "T")
    port(desk, "T", customer="K2")
    assert balances(desk) == moved
    desk.settle({"F-2703": 99})
    assert balances(desk) == ["R D.K1 5200", "S D 40", "S D.K2 200"]
    desk.price({"F-2703": 100}, "2026-12-22", complete=False)
    assert balances(desk) == ["R D.K1 5500", "S D 40", "S D.K2 300"]
    assert desk("cash", "opening_balance variation ported", "2026-12-22", customer="K1") == [
        "4600 300 -4900"
    ]


def test_a_correction_of_an_earlier_day_is_passed_on_from_the_day_of_the_port(desk):
    desk.do("suspend", "*", member="D")
    port(desk, "R")
    desk.price({"F-2703": 97}, "2026-12-21", complete=False)
    assert desk("cash", "trading_day closing_balance", customer="K1") == [
        "2026-12-21 4400",
        "2026-12-22 0",
    ]


def test_money_follows_through_a_second_default_and_stays_after_reinstatement(desk):
    desk.do("suspend", "*", member="D")
    port(desk, "R")
    desk.do("suspend", "*", member="R")
    port(desk, "S", member="R")
    desk.pay_in("D/K2", 7)
    assert balances(desk) == ["S R.D 40", "S R.D.K1 4600", "S R.D.K2 107"]
    desk.do("reinstate", "*", member="D")
    desk.pay_in("D/K2", 9)
    assert balances(desk)[0] == "D K2 9"


def test_the_shortfall_is_known_before_the_day_is_marked_and_no_customer_covers_it(desk):
    desk.do("suspend", "*", member="D")
    assert desk("default", SHORTFALL) == []
    port(desk, "R", customer="X")
    assert desk("default", SHORTFALL) == ["D 400 0 0 6 0"]
    desk.do("transfer", "F-2703", member="D", counterparty="R", price=90)
    assert desk("default", SHORTFALL) == ["D 400 -2400 700 0 2700"]
    desk.settle({"F-2703": 93})
    assert desk("default", SHORTFALL) == ["D -2000 0 700 0 2700"]
    assert desk("cash", "variation", member="R") == ["1800"]
    assert desk("default", SHORTFALL, "2026-12-21") == []


def test_the_shortfall_counts_open_options_and_fees_that_are_yet_to_be_charged(database):
    desk, call = Desk(database, FEES), "O-2703-C-100"
    desk.trade("B", "D", 1, "2.00", call)
    desk.settle({"F-2703": 100, call: "5.00"})
    desk.trade("D", "B", 3, 100)
    desk.do("suspend", "*", member="D")
    desk.do("transfer", "F-2703", member="D", counterparty="R", price=100)
    assert desk("default", SHORTFALL) == ["D 200 -530 0 1 330"]


def test_a_transfer_in_an_expired_month_is_paid_at_once(database):
    desk = Desk(database, EXPIRING, "2027-03-10")
    desk.trade("D", "B", 1, 100)
    desk.settle({"F-2703": 100})
    desk.pit.at("10:00", "2027-03-11")
    desk.do("suspend", "*", member="D")
    desk.do("transfer", "F-2703", member="D", counterparty="R", price=90)
    assert desk("default", SHORTFALL) == ["D -1000 0 0 0 1000"]
    desk.do("final", "F-2703", price=95)
    assert desk("balances", "member closing_balance") == ["B 500", "D -1000", "R 500"]
