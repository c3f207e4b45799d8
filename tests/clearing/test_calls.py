"""A call's deadline, the clearing member that owes it, and withdrawals that would cause one."""

import pytest

from tests.clearing.house import House
from tests.clearing.venues import SMALL
from tests.replaying import cross, replay

TWO = SMALL + '[contracts.G]\nkind = "future"\ntick = "1"\nmonths = ["2703"]\n'
TIERED = TWO + '[members.A]\nclearing_member = "C"\n[members.B]\nclearing_member = "C"\n'
STRICT = '[clearing]\noverdue_call = "restrict_clearing_member"\nshort_withdrawal = "refuse"\n'


def holding(venue, collateral, date="2026-12-21"):
    """A is long of F and of G, and needs 1,200 once the day has ended."""
    house = House(venue, date)
    house.pay("A", collateral)
    house.trade("F-2703", 1, 100)
    house.trade("G-2703", 1, 100)
    return house


def due(house, **more):
    return house.report("margin", "due", member="A", **more)[0][:16]


def move(house, **prices):
    for code, price in prices.items():
        house.trade(f"{code}-2703", 1, price, "X", "Y")


def test_a_call_keeps_its_deadline_until_it_is_met_and_a_late_one_has_its_minutes():
    house = holding(TWO, 1000)
    house.at("15:00")
    assert due(house) == "2026-12-22T11:00"
    house.at("10:30", "2026-12-22")
    house.pay("A", 100)
    house.restart()
    assert (due(house), due(house, day="2026-12-21")) == ("2026-12-22T11:00", "")
    house.pay("A", 100)
    assert due(house) == ""
    house.at("10:31")
    house.pay("A", -1)
    assert due(house) == "2026-12-22T13:31"


def test_a_replay_dates_a_call_from_the_price_that_caused_it(tmp_path):
    venue = SMALL + '[clearing]\ncall_due = "09:00"\ncall_minutes = 1200\n'
    script = f"{cross('10:00', 'F-2703', 1, 100)}\ndate 2026-12-24\n10:00 clock"
    (found,) = replay(tmp_path, venue, script)("margin", "due", member="B")
    assert found.startswith("2026-12-22T11:00:00")


def test_a_deadline_skips_a_weekend_and_a_day_that_becomes_a_holiday():
    house = holding(TWO, 1000, "2026-12-18")
    house.at("15:00")
    assert due(house) == "2026-12-21T11:00"
    house.everywhere("holiday", date="2026-12-21")
    assert due(house) == "2026-12-22T11:00"


@pytest.mark.parametrize("order", ["FG", "GF"])
def test_a_gain_that_a_loss_in_another_shard_undoes_neither_ends_a_call_nor_frees_money(order):
    house = holding(TWO + STRICT, 1000)
    house.at("15:00")
    house.at("14:50", "2026-12-22")
    move(house, F=110, G=90)
    house.at("15:00", books=False)
    house.book(order[0])
    assert house.pay("A", -1, books=False) == "not_permitted"
    house.book(order[1])
    assert due(house) == "2026-12-22T11:00"


@pytest.mark.parametrize("order", ["FG", "GF"])
def test_intraday_prices_that_are_booked_shard_by_shard_do_not_renew_a_deadline(order):
    house = holding(TWO, 1000)
    house.at("15:00")
    house.at("10:00", "2026-12-22")
    move(house, F=110, G=90)
    house.everywhere("intraday", books=False)
    for shard in order:
        house.book(shard)
    assert due(house) == "2026-12-22T11:00"


def test_a_call_is_dated_by_its_cause_though_later_events_are_booked_with_it():
    house = holding(TWO, 1200)
    house.at("15:00")
    for time, amount in (("09:00", -5), ("09:30", 5), ("10:00", -5), ("10:30", 1)):
        house.at(time, "2026-12-22", books=False)
        house.pay("A", amount, books=False)
    house.book()
    assert due(house) == "2026-12-22T13:00"


def test_new_calls_wait_for_the_intraday_prices_that_are_on_their_way():
    house = holding(TWO, 1200)
    house.at("10:00", "2026-12-22")
    move(house, F=90, G=110)
    house.everywhere("intraday", books=False)
    house.book(settles=False)
    house.book("F")
    house.book("G")
    assert house.told == []
    house.at("11:00")
    move(house, F=90, G=109)
    house.everywhere("intraday")
    assert ([told.members for told in house.told], due(house)) == ([["A"]], "2026-12-22T14:00")


def test_a_clearing_member_sees_what_it_owes_and_its_members_learn_nothing_of_each_other():
    house = holding(TIERED, 1000)
    house.pay("B", 9000)
    house.trade("F-2703", 2, 100, "C", account="customer", customer="K1")
    house.at("15:00")
    columns = "clearing_member margin balance call members called"
    assert house.report("clearers", columns, members="ABC") == ["C 3600 10000 2600 A B C A C"]
    assert house.report("clearers", "due", members="ABC")[0].startswith("2026-12-22T11:00")
    assert house.report("clearers", columns, members="A") == []
    assert house.report("margin", "account customer", member="C") == ["customer K1"]


@pytest.mark.parametrize(("rules", "refusal"), [("", None), (STRICT, "not_permitted")])
def test_an_overdue_call_restricts_the_clearing_member_only_where_the_venue_says(rules, refusal):
    house = holding(TIERED + rules, 1000)
    house.at("15:00")
    house.at("10:59", "2026-12-22")
    assert house.order("C", "F-2703", "buy", 1, 90) is None
    house.at("11:00")
    assert house.order("C", "F-2703", "buy", 1, 90) == refusal
    house.pay("A", 200)
    assert house.order("C", "F-2703", "buy", 1, 90) is None


def test_a_withdrawal_may_take_what_is_free_and_no_more():
    house = holding(TWO + STRICT, 1500)
    house.pay("A", 70, account="customer", customer="K1")
    house.at("15:00")
    assert house.pay("A", -301) == "not_permitted"
    assert house.pay("A", -200, books=False) is None
    assert house.pay("A", -200) == "unavailable"
    assert [house.pay("A", amount) for amount in (-101, -100)] == ["not_permitted", None]
    assert house.pay("A", -70, account="customer", customer="K1") is None


def test_the_shards_hear_of_a_setting_that_is_turned_on_or_off_and_again_after_a_restart():
    house = holding(TWO, 1000)
    house.pay("B", 5)
    house.at("15:00")
    house.load(TWO + STRICT)
    house.restart()
    house.load(TWO)
    plain, strict, repeated, last = house.told
    assert (strict.collateral_count, [one.amount for one in strict.free]) == (2, ["5"])
    assert ([one.member for one in strict.deadlines], repeated) == (["A"], strict)
    for told in (plain, last):
        assert (told.members, told.deadlines, told.free, told.collateral_count) == (
            ["A"],
            [],
            [],
            0,
        )
