"""Margin across a group and between groups, at intraday prices, in delivery and in a default."""

from datetime import date

import pytest

from tests.clearing.house import House
from tests.clearing.venues import SMALL
from tests.replaying import cross, replay
from zaraba.clearing.tables import contracts, margins
from zaraba.files.venues import venue_text
from zaraba.rulebook.errors import InputError
from zaraba.rulebook.settings.parsing import parse_venue


def future(code, more):
    return f'[contracts.{code}]\nkind = "future"\ntick = "1"\nmonths = ["2703", "2706"]\n{more}\n'


MINI = SMALL + future(
    "M", 'follows = "F"\nmultiplier = 10\nmargin = { price_range = 120, spread_charge = 40 }'
)
THREE = MINI + "".join(future(c, f"margin.price_range = {n}") for c, n in (("G", 500), ("H", 900)))
CREDITS = """[clearing]
credits = [
    { contracts = ["F", "G"], ratio = [1, 2], percent = 50 },
    { contracts = ["H", "F"], percent = 10 },
]
"""


def margin_of(venue, held):
    house = House(venue)
    for symbol, lots in held.items():
        house.trade(symbol, lots, 100)
    house.at("15:00")
    return house.margin()


@pytest.mark.parametrize(
    ("held", "margin"),
    [
        ({"F-2703": 2, "M-2703": -20}, 0),
        ({"F-2703": 2, "M-2703": -15}, 5 * 120),
        ({"F-2703": 2, "M-2706": -20}, 2 * 300),
        ({"M-2703": 3, "M-2706": -3}, 3 * 40),
    ],
)
def test_a_mini_offsets_its_large_contract_by_their_multipliers(held, margin):
    assert margin_of(MINI, held) == margin


def test_the_nikkei_mini_against_its_large_contract_needs_no_margin(tmp_path):
    script = f"""{cross("10:00", "NK225-2703", 10, 38000)}
        {cross("10:00", "NK225M-2703", 100, 38000, "S", "B")}"""
    assert replay(tmp_path, "ose-2014", script)("margin", "member margin") == ["B 0", "S 0"]


@pytest.mark.parametrize(
    ("held", "margin"),
    [
        ({"F-2703": 1, "G-2703": 2}, 2200),
        ({"F-2703": 1, "G-2703": -2}, 1100),
        ({"M-2703": -10, "G-2703": 3}, 1100 + 500),
        ({"F-2703": 2, "G-2703": -2, "H-2703": -2}, 1100 + 1890 + 900),
    ],
)
def test_credits_take_opposite_deltas_in_the_files_order_and_each_only_once(held, margin):
    assert margin_of(THREE + CREDITS, held) == margin


@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        ('"F", "F"', "two different"),
        ('"M", "G"', "must name F, since M"),
        ('"G", "O"', "must name F, since O"),
        ('"F", "U"', "one currency"),
        ('"F", "X"', "not defined"),
    ],
)
def test_a_credit_must_be_between_the_heads_of_two_groups_of_one_currency(pair, cause):
    credit = f"[clearing]\ncredits = [{{ contracts = [{pair}], percent = 50 }}]"
    with pytest.raises(InputError, match=cause):
        parse_venue(THREE + future("U", 'currency = "USD"') + credit)


def test_an_intraday_price_sets_margin_and_leaves_the_day_before_as_it_was():
    house = House(SMALL)
    house.trade("F-2703", 1, 100)
    house.at("10:00", "2026-12-22")
    house.trade("F-2703", 2, 100)
    house.book()
    assert house.margin() == 1200
    house.everywhere("intraday")
    assert (house.margin(), house.margin(day="2026-12-21")) == (3600, 1200)
    house.do("override", "F-2703", price="101", reason="thin")
    assert (house.margin(), house.margin(day="2026-12-21")) == (3600, 1200)
    house.trade("F-2703", -3, 100)
    house.at("15:00")
    assert (house.margin(), house.margin(day="2026-12-21")) == (0, 1200)


def test_intraday_margin_follows_its_day_when_that_becomes_a_holiday():
    house = House(SMALL)
    house.at("16:00")
    house.trade("F-2703", 2, 100)
    house.everywhere("intraday")
    house.everywhere("holiday", date="2026-12-22")
    assert [house.margin(day=day) for day in (None, "2026-12-22", "2026-12-23")] == [2400, 0, 2400]


def test_a_ledger_with_rows_for_each_mini_counts_nothing_twice():
    house = House(MINI)
    house.trade("F-2703", 2, 100)
    house.trade("M-2703", -5, 100)
    house.at("10:00", "2026-12-22")
    with house.database.begin() as db:
        db.execute(contracts.update().values(margined_day=None))
        db.execute(margins.delete())
        row = {"trading_day": date(2026, 12, 21), "member": "A", "account": "house"}
        for code, amount in (("F", "2400"), ("M", "600")):
            db.execute(margins.insert().values(contract=code, currency="JPY", amount=amount, **row))
    house.restart()
    assert house.margin() == 3000
    house.everywhere("intraday")
    days = None, "2026-12-21", "2026-12-22"
    assert [house.margin(day=day) for day in days] == [1800, 3000, 1800]
    house.do("override", "M-2703", price="101", reason="thin")
    assert [house.margin(day=day) for day in days] == [1800, 1800, 1800]


def test_a_mini_that_leaves_its_group_is_margined_apart_at_once():
    house = House(MINI)
    house.trade("F-2703", 1, 100)
    house.trade("M-2703", -10, 100)
    house.at("15:00")
    house.load(MINI.replace('follows = "F"', 'shard = "F"'))
    assert house.margin() == 2400


def test_lots_that_await_delivery_are_margined_gross_until_they_are_paid():
    house, month, lot = House(venue_text("ose-2014"), "2027-03-11"), "JGB20-2703", 2_500_000
    house.trade(month, 8, 150)
    house.trade(month, -2, 150)
    house.at("16:00")
    assert house.margin() == 6 * lot
    house.do("final", month)
    assert house.margin() == 10 * lot
    house.do("tender", month, trader="Z", bond="S2045", qty="8")
    house.do("deliver", month)
    house.at("10:00", "2027-03-15")
    assert house.margin() == 10 * lot
    house.at("10:00", "2027-03-23")
    assert (house.margin("A"), house.margin("Z")) == (4 * lot, 0)  # Z was given two of the eight.
    house.do("tender", month, trader="A", bond="S2045", qty="2")
    house.do("deliver", month)
    assert (house.margin("A"), house.margin("Z")) == (0, 0)
    assert house.margin(day="2027-03-15") == 10 * lot


def test_margin_goes_at_once_with_a_defaulters_positions_and_nobody_elses_changes():
    house = House(SMALL)
    house.trade("F-2703", 2, 100, account="customer", customer="K1")
    house.trade("F-2703", 1, 100)
    house.at("10:00", "2026-12-22")
    house.trade("F-2703", 7, 100, "Y")
    house.everywhere("suspend", member="A")
    house.everywhere("port", member="A", counterparty="B")
    house.do("transfer", "F-2703", member="A", counterparty="B", price="100")
    rows = house.report("margin", "member margin customer")
    assert [row for row in rows if " 0" not in row] == ["B 2400 A.K1", "B 1200", "Z 3600"]
    assert house.margin(day="2026-12-21") == 3600
