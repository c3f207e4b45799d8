"""Invalidation: a trade is undone in the positions, the money and the settlement prices."""

import pytest

from tests.replaying import cross, replay
from zaraba.files.venues import venue_text

HELD, REJECTS = "member account long short", "line reason"
TFX = venue_text("tfx-2014")
FILLED = """09:00 register A C
    10:00 new A.1 a EY-2703 buy 7 99.000
    10:00 new B b EY-2703 sell 7 99.000"""


def test_an_invalidation_undoes_every_leg_wherever_it_now_is_and_charges_its_fee(tmp_path):
    results = replay(
        tmp_path,
        TFX + "\n[defaults.fees]\nlot = 10\ninvalidation = 5000",
        """09:00 register A C
        10:00 new A a EY-2703 sell 5 99.000 give_up=C
        10:00 new B b EY-2706 buy 5 98.950
        10:00 new D k EY:calendar:2703/2706 buy 5 0.050
        10:01 accept C a A
        10:05 challenge X EY.1 reason=r
        10:10 challenge D EY.1 reason=r
        10:30 invalidate EY.1 reason=r
        10:31 invalidate EY.1 reason=r""",
    )
    assert (results("rejects", REJECTS), results("positions", HELD)) == (
        ["7 unknown_order", "10 unknown_order"],
        [],
    )
    assert results("trades", "qty", kind="invalidated") == ["-5"] * 3
    assert [
        row for row in results("cash", "member variation fees") if not row.endswith(" 0 0")
    ] == ["D 0 -5000"]


def test_a_member_must_ask_for_an_invalidation_within_ten_minutes(tmp_path):
    assert replay(tmp_path, "tfx-2014", f"{FILLED}\n10:10:01 challenge B EY.1 reason=r")(
        "rejects", "reason"
    ) == ["closed"]


@pytest.mark.parametrize("time", ["15:26", "15:45"])
def test_an_invalidated_trade_leaves_the_settlement_price_even_once_that_is_made(tmp_path, time):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""{cross("10:00", "EY-2703", 2, "98.990", "A", "Z")}
        {cross("15:20", "EY-2703", 1, "99.000")}
        {cross("15:25", "EY-2703", 1, "99.400")}
        {time} invalidate EY.3 reason=r
        16:00 new A x EY-2703 buy 1 98.500""",
    )
    assert results("settlement", "price", kind="daily")[-1] == "99.000"
    assert results("cash", "variation", member="A") == ["5000", "0"]
    assert results("rejects", REJECTS) == []


def test_an_invalidation_corrects_the_months_that_followed_its_price(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""08:00 reference EY-2703 99.500
        08:00 reference EY-2706 99.450
        {cross("10:00", "EY-2706", 10, "99.450", "A", "B")}
        {cross("15:25", "EY-2703", 1, "99.900")}
        15:32 invalidate EY.2 reason=r""",
    )
    assert results("settlement", "price", kind="daily", instrument="EY-2706") == [
        "99.850",
        "99.450",
    ]
    assert results("cash", "variation", member="A", trading_day="2026-12-21") == ["0"]


@pytest.mark.parametrize("when", ["20:02", "date 2026-12-22\n16:00"])
def test_an_invalidation_corrects_the_closing_price_and_what_was_built_on_it(tmp_path, when):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""08:00 reference EY-2703 99.500
        {cross("19:55", "EY-2703", 1, "99.900")}
        {when} invalidate EY.1 reason=r
        date 2026-12-22
        16:01 new A x EY-2703 buy 1 99.350""",
    )
    assert results("settlement", "price", kind="closing") == ["99.900", "99.500"]
    assert results("settlement", "price", kind="daily")[-1] == "99.500"
    assert results("rejects", REJECTS) == []


@pytest.mark.parametrize("time", ["15:26", "15:45"])
@pytest.mark.parametrize(("second", "gone"), [("0.120", "EY.2"), ("0.100", "EY.1")])
def test_an_invalidated_spread_trade_leaves_the_other_ones_leg_price(tmp_path, time, second, gone):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""08:00 reference EY-2703 99.000
        {cross("10:00", "EY:calendar:2703/2706", 1, "0.100")}
        {cross("11:00", "EY:calendar:2703/2706", 1, second, "A", "B")}
        {time} invalidate {gone} reason=r
        16:00 clock""",
    )
    prices = results("settlement", "price method", kind="daily", instrument="EY-2706")
    assert prices[-1:] == ["98.900 calendar"]
    assert results("rejects", REJECTS) == []
