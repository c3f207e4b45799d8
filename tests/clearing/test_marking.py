"""Marking to market: which price counts, and which day is paid."""

import pytest

from tests.clearing.venues import CLOSING, FEES, SMALL
from tests.harness import PLAIN
from tests.replaying import cross, replay

PAID = "trading_day variation"


def test_the_daily_price_replaces_an_intraday_one_in_marking(tmp_path):
    script = f"""{cross("10:00", "F-2703", 10, "99.000", "A", "Z")}
        11:00 intraday
        {cross("23:50", "F-2703", 1, "99.100")}
        date 2026-12-22
        00:01 clock"""
    assert replay(tmp_path, PLAIN, script)("cash", PAID, member="A") == [
        "2026-12-21 250000",
        "2026-12-22 0",
    ]


def test_the_final_price_replaces_an_intraday_one_in_marking(tmp_path):
    script = f"""{cross("10:00", "F-2703", 2, 100, "A", "Z")}
        {cross("10:30", "F-2703", 1, 103)}
        11:00 intraday
        12:00 final F-2703 101"""
    assert replay(tmp_path, SMALL, script)("cash", PAID, member="A") == ["2026-12-21 200"]


def test_the_closing_price_marks_nothing(tmp_path):
    script = f"""{cross("10:00", "F-2703", 2, 100, "A", "Z")}
        {cross("19:50", "F-2703", 1, 110)}
        date 2026-12-22
        {cross("14:50", "F-2703", 1, 103)}
        15:01 clock"""
    assert replay(tmp_path, CLOSING, script)("cash", PAID, member="A") == [
        *("2026-12-21 0", "2026-12-22 600", "2026-12-23 0")
    ]


def test_an_override_leaves_the_evenings_trades_to_the_next_trading_day(tmp_path):
    script = f"""{cross("10:00", "F-2703", 2, 100, "A", "Z")}
        {cross("16:00", "F-2703", 3, 105, "A", "Z")}
        16:30 override F-2703 101 reason=thin
        {cross("17:00", "F-2703", 1, 107)}"""
    results = replay(tmp_path, FEES, script)
    assert results("cash", "trading_day variation fees", member="A") == [
        "2026-12-21 200 -20",
        f"2026-12-22 {2 * 600 + 3 * 200} -30",
    ]
    assert results("margin", "margin balance", member="A") == ["6000 1950"]


def test_a_give_up_after_the_day_is_settled_moves_its_variation_fees_and_margin(tmp_path):
    script = f"""09:00 register A C
        10:00 new A a F-2703 buy 5 100
        10:00 new Z z F-2703 sell 5 100
        {cross("14:50", "F-2703", 1, 102)}
        16:00 give_up A a C qty=2
        16:01 accept C a A account=customer"""
    results = replay(tmp_path, FEES, script)
    paid = results("cash", "member account variation fees", trading_day="2026-12-21")
    assert paid == [
        *("A house 600 -30", "B house 0 -10", "C customer 400 -20"),
        *("S house 0 -10", "Z house -1000 -50"),
    ]
    assert results("margin", "member margin") == ["A 3600", "B 1200", "C 2400", "S 1200", "Z 6000"]


def test_premium_is_paid_once_however_the_options_price_moves(tmp_path):
    script = f"""09:00 reference F-2703 100
        {cross("10:00", "O-2703-C-100", 3, "4.00", "A", "Z")}
        date 2026-12-22
        {cross("10:00", "O-2703-C-100", 1, "6.00")}"""
    assert replay(tmp_path, SMALL, script)("cash", "trading_day member variation premium") == [
        *("2026-12-21 A 0 -1200", "2026-12-21 Z 0 1200"),
        *("2026-12-22 B 0 -600", "2026-12-22 S 0 600"),
    ]


ROLLING = (
    SMALL
    + """
[contracts.YEN]
kind = "future"
rolling = true
tick = "0.5"
shard = "FX"

[contracts.CROSS]
kind = "future"
rolling = true
tick = "0.1"
shard = "FX"
converted_by = "YEN"
"""
)


def test_swap_points_are_paid_on_the_lots_that_rolled_and_not_while_the_day_is_open(tmp_path):
    script = f"""{cross("10:00", "YEN", 2, 150, "A", "Z")}
        {cross("16:00", "YEN", 3, 150, "A", "Z")}
        16:30 swap instrument=YEN amount=7 date=2026-12-21
        date 2026-12-22
        10:00 swap instrument=YEN amount=11
        date 2026-12-23
        10:00 swap instrument=YEN amount=13"""
    assert replay(tmp_path, ROLLING, script)("cash", "trading_day swap", member="Z") == [
        *("2026-12-21 -14", "2026-12-22 -55", "2026-12-23 0")
    ]


@pytest.mark.parametrize(("change", "paid"), [("clock", 30000), ("override YEN 151", 30200)])
def test_a_cross_pairs_money_follows_the_price_of_its_yen_pair(tmp_path, change, paid):
    script = f"""09:00 reference YEN 150
        {cross("10:00", "CROSS", 4, "2.0", "A", "Z")}
        {cross("14:50", "CROSS", 1, "2.5")}
        16:00 {change} reason=thin"""
    assert replay(tmp_path, ROLLING, script)("cash", PAID, member="A") == [
        f"2026-12-21 {paid}",
        "2026-12-22 0",
    ]
