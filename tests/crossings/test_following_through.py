"""A correction leaves everything as it would have been had the mistake never been made."""

import pytest

from tests.replaying import cross, replay
from zaraba.files.venues import venue_text

HELD = "member instrument long short"
CALL, BOND_CALL = "EYO-2703-C-99.000", "JGB10O-2703-C-144.25"
EXERCISED = f"""08:00 reference EY-2703 99.500
    09:00 register B C
    09:00 register S C
    09:30 new S s {CALL} sell 10 0.500
    09:30 new B b {CALL} buy 10 0.500
    10:00 exercise B {CALL} 8"""
LAST_DAY = """date 2027-03-15
    08:00 reference EY-2703 99.500
    09:00 register B C
    10:58 new S s EY-2703 sell 10 99.500
    10:58 new B b EY-2703 buy 10 99.500"""


def paid(results, member):
    return sum(int(amount) for amount in results("cash", "variation", member=member))


def test_exercise_and_assignment_follow_a_give_up(tmp_path):
    results = replay(
        tmp_path, "tfx-2014", f"{EXERCISED}\n11:00 give_up B b C qty=5\n11:01 accept C b B"
    )
    assert results("positions", HELD) == [
        "B EY-2703 5 0", "C EY-2703 3 0", f"C {CALL} 2 0", "S EY-2703 0 8", f"S {CALL} 0 2",
    ]  # fmt: skip
    results = replay(tmp_path, "tfx-2014", f"{EXERCISED}\n16:00 give_up S s C\n16:01 accept C s S")
    assert results("positions", HELD, member="C") == ["C EY-2703 0 8", f"C {CALL} 0 2"]
    assert [paid(results, member) for member in "BCS"] == [1_000_000, -1_000_000, 0]


def test_an_invalidated_option_leaves_no_exercise_even_if_its_futures_were_offset(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""{EXERCISED}
        {cross("10:05", "EY-2703", 3, "99.500", "D", "B")}
        10:06 offset B EY-2703 3
        16:00 invalidate EY.1 reason=error""",
    )
    assert results("positions", HELD) == ["B EY-2703 0 3", "D EY-2703 3 0"]
    assert paid(results, "B") == paid(results, "S") == 0


def test_a_final_price_is_checked_and_can_be_corrected_for_five_business_days(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""{LAST_DAY}
        {cross("10:59", CALL, 2, "0.500", "O", "W")}
        12:00 final EY-2703 0
        12:00 final EY-2703 9.950
        12:01 final EY-2703 9.950 reason=published
        date 2027-03-23
        10:00 override EY-2703 99.872 kind=final reason=typo
        date 2027-03-24
        10:00 override EY-2703 99.000 kind=final reason=late""",
    )
    assert results("rejects", "reason") == ["price_limit", "price_limit", "invalid"]
    assert results("positions", HELD) == []
    assert [paid(results, member) for member in "BO"] == [930_000, 436_000]
    assert set(results("cash", "trading_day")) == {"2027-03-15"}


def test_a_trade_in_a_month_with_its_final_price_is_still_given_up_with_its_money(tmp_path):
    script = f"{LAST_DAY}\n11:01 final EY-2703 99.600\n11:02 give_up B b C\n11:03 accept C b B"
    results = replay(tmp_path, "tfx-2014", script)
    assert ([paid(results, member) for member in "BC"], results("positions", HELD)) == (
        [0, 250_000],
        [],
    )


def test_an_override_reaches_idle_months_minis_and_the_exercise_of_options(tmp_path):
    script = f"""date 2027-02-26
        07:50 reference JGB10-2703 144
        07:50 reference JGB10-2706 143.50
        {cross("10:00", BOND_CALL, 10, "0.30")}
        15:05 override JGB10-2703 144.60 reason=stale"""
    results = replay(tmp_path, "ose-2014", script)
    prices = dict(row.split() for row in results("settlement", "instrument price", kind="daily"))
    assert (prices["JGB10-2706"], prices["JGB10M-2703"]) == ("144.10", "144.600")
    assert results("positions", HELD) == ["B JGB10-2703 10 0", "S JGB10-2703 0 10"]
    assert paid(results, "B") == 3_500_000
    results = replay(tmp_path, "ose-2014", f"{script}\n15:06 override JGB10-2703 144.10 reason=no")
    assert (results("positions", HELD), paid(results, "B")) == ([], 0)


def test_an_override_is_not_undone_by_the_closing_price_or_the_next_day(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""08:00 reference EY-2703 99.500
        {cross("15:20", "EY-2703", 1, "99.600")}
        21:00 override EY-2703 99.700 reason=thin
        date 2026-12-22
        16:00 clock""",
    )
    assert results("cash", "variation", member="B") == ["25000", "0", "0"]


@pytest.mark.parametrize(("time", "reasons"), [("08:00", []), ("08:01", ["unknown_order"])])
def test_a_trade_can_be_invalidated_for_seventy_minutes_whatever_closes(tmp_path, time, reasons):
    results = replay(
        tmp_path,
        "tfx-fx",
        f"""date 2026-12-22
        06:50 new M m USDJPY sell 1 150.000 type=mm
        06:50 new A a USDJPY buy 1 150.000
        06:59 review trade=USD.1 reason=odd
        {time} invalidate USD.1 reason=error""",
    )
    assert results("rejects", "reason") == reasons
    assert len(results("positions", HELD)) == 2 * len(reasons)


def test_the_makers_adjustment_is_made_again_without_an_invalidated_trade(tmp_path):
    results = replay(
        tmp_path,
        "tfx-fx",
        """date 2026-12-22
        06:50 new M1 m USDJPY buy 5 150.000 type=mm
        06:50 new A a USDJPY sell 5 150.000
        06:50 new M2 m USDJPY sell 5 150.010 type=mm
        06:50 new B b USDJPY buy 5 150.010
        06:56 override USDJPY 149.000 reason=stale
        07:00 invalidate USD.1 reason=error""",
    )
    assert results("positions", HELD) == ["B USDJPY 5 0", "M2 USDJPY 0 5"]
    assert [paid(results, member) for member in ("M1", "M2")] == [0, 50_500]


def test_a_delivery_price_that_was_only_confirmed_follows_its_daily_price(tmp_path):
    script = f"""date 2027-03-11
        {cross("14:55", "JGB10-2703", 1, "144.01")}
        {cross("14:56", "JGB10-2703", 1, "144.05", "C", "D")}
        15:05 final JGB10-2703
        15:06 invalidate JGB.2 reason=error"""
    assert paid(replay(tmp_path, "ose-2014", script), "B") == 0
    script += "\n15:07 override JGB10-2703 144.02 kind=final reason=agreed"
    assert paid(replay(tmp_path, "ose-2014", script), "B") == 10_000


def test_an_option_whose_day_ends_after_its_futures_is_exercised_by_that_days_price(tmp_path):
    venue = (
        venue_text("ose-2014")
        .replace('hours = "jgb"\nkind = "option"', 'hours = "index"\nkind = "option"')
        .replace('days_before = 1, ends = "15:02"', 'days_before = 1, ends = "15:15"')
    )
    script = f"""date 2027-02-26
        07:50 reference JGB10-2703 144.50
        {cross("10:00", BOND_CALL, 3, "0.30")}
        15:05 exercise B {BOND_CALL} 1
        date 2027-03-01
        07:50 reference JGB10-2703 144
        16:00 clock"""
    results = replay(tmp_path, venue, script)
    assert (results("positions", HELD, member="B"), paid(results, "B")) == (
        ["B JGB10-2703 3 0"],
        -750_000,
    )


def test_premium_paid_on_an_intraday_price_comes_back_with_a_series_only_trade(tmp_path):
    script = f"""10:00 block A t {CALL} buy 100 0.110 counterparty=B
        10:00 accept B t A
        10:01 intraday
        10:02 invalidate EY.1 reason=error
        16:00 clock"""
    assert replay(tmp_path, "tfx-2014", script)("cash", "member premium") == ["A 0", "B 0"]
