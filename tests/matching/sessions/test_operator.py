"""What an operator can do to a running market: TFX Articles 5.5, 6.2, 7, 11.5 and 14."""

from datetime import date

import pytest

from tests.harness import PLAIN, Pit, tfx
from zaraba.files.venues import venue_text
from zaraba.messages.commands import SettlementPrice, SettlePrices
from zaraba.messages.events import PeriodStarted, PricesDue
from zaraba.messages.values import Method, PriceKind

CROSSED = "A b EY-2703 buy 1 99.020", "B s EY-2703 sell 1 98.980"
TFX = venue_text("tfx-2014")


@pytest.mark.parametrize("target", ["*", "EY", "EY-2703"])
def test_a_halt_collects_orders_and_resumes_by_auction(target):
    pit = tfx()
    pit.references("EY-2703 99.005")
    pit.operate("halt", target)
    pit.enter(*CROSSED)
    pit.restart()
    assert pit.fills() == {}
    pit.operate("resume", target)
    assert pit.fills()["b"] == ["1@99.005"]


def test_a_halted_month_holds_its_spreads_and_no_other_month():
    pit = tfx()
    pit.operate("halt", "EY-2703")
    for number, symbol in enumerate(["EY-2706", "EY:calendar:2703/2706", "EY:calendar:2706/2709"]):
        pit.enter(f"A b{number} {symbol} buy 1 0.100", f"B s{number} {symbol} sell 1 0.100")
    assert list(pit.fills()) == ["b0", "s0", "b2", "s2"]


def test_a_resume_outside_trading_hours_waits_for_them():
    pit = tfx()
    pit.operate("halt", "EY")
    pit.enter(*CROSSED)
    pit.at("12:00").operate("resume", "EY")
    assert pit.fills() == {}
    assert pit.at("12:30").fills()["b"] == ["1@99.000"]


def test_a_halt_lasts_overnight_and_covers_months_listed_meanwhile():
    pit = tfx("10:00", "2027-03-15")
    pit.operate("halt", "EY")
    pit.at("10:00", "2027-03-16").enter("A b EY-3203 buy 1 99.000", "B s EY-3203 sell 1 99.000")
    assert pit.fills() == {}


def test_a_suspended_member_loses_its_orders_and_cannot_enter_more():
    pit = tfx()
    pit.enter("A.1 a EY-2703 buy 1 99.000", "AB b EY-2703 buy 1 99.000", tif="gtc")
    pit.operate("suspend", trader="A")
    pit.restart()
    assert (pit.resting(), pit.new("A.2 c EY-2706 buy 1 99.000")) == (
        ["b 1@99.000"],
        "not_permitted",
    )
    pit.operate("reinstate", trader="A")
    assert pit.new("A.2 c EY-2706 buy 1 99.000") is None


@pytest.mark.parametrize(
    ("target", "fields", "allowed"),
    [
        ("EY", {"width": "1"}, "98.000 to 100.000"),
        ("EY-2703", {"width": "0.1"}, "98.900 to 99.100"),
        ("EY-2703", {"low": "97", "high": "98"}, "97.000 to 98.000"),
        ("EY-2706", {"width": "0.1"}, "98.500 to 99.500"),
    ],
)
def test_the_operator_moves_price_limits_and_puts_them_back(target, fields, allowed):
    pit = tfx()
    pit.references("EY-2703 99.000")
    assert pit.operate("limit", target, **fields) is None
    pit.restart()
    assert (pit.new("A a EY-2703 buy 1 50"), allowed in pit.message) == ("price_limit", True)
    pit.operate("limit", target)
    assert (pit.new("A a EY-2703 buy 1 50"), "98.500 to 99.500" in pit.message) == (
        "price_limit",
        True,
    )


def test_changed_hours_hold_for_one_day():
    pit = tfx("07:00")
    assert (
        pit.operate("hours", date="2026-12-22", value="pre-open=09:30 morning=10:00 close=15:30")
        is None
    )
    pit.restart()
    assert pit.at("09:00", "2026-12-22").new(CROSSED[0]) == "closed"
    pit.at("09:59").enter(*CROSSED)
    assert pit.fills() == {}
    assert pit.at("10:00").fills() != {}
    assert pit.at("15:30").new("A x EY-2703 buy 1 99.000") == "closed"
    assert pit.at("08:30", "2026-12-23").new("A x EY-2703 buy 1 99.000") is None


def test_an_ad_hoc_holiday_closes_the_day_and_moves_a_last_trading_day():
    pit = tfx("10:00", "2027-03-11")
    pit.enter("A a EY-2703 buy 1 99.000", tif="gtc")
    assert pit.operate("holiday", date="2027-03-15") is None
    pit.restart()
    assert pit.at("10:59", "2027-03-12").resting() == ["a 1@99.000"]
    assert pit.at("11:00").resting() == []
    assert pit.at("10:00", "2027-03-15").new("A b EY-2706 buy 1 99.000") == "closed"


@pytest.mark.parametrize("time", ["17:00", "23:00"])
def test_a_holiday_called_at_short_notice_carries_the_evening_to_the_next_business_day(time):
    pit = tfx("16:00").at(time)
    pit.operate("holiday", date="2026-12-22")
    assert str(pit.seen(PeriodStarted)[-1].trading_day) == "2026-12-23"
    daily = [e.day.day for e in pit.at("16:00", "2026-12-23").seen(PricesDue) if e.kind == "daily"]
    assert daily == [23, 23]


@pytest.mark.parametrize(
    ("action", "target", "fields", "reason"),
    [
        ("halt", "", {}, "invalid"),
        ("halt", "EY-2612", {}, "unknown_instrument"),
        ("reference", "EY:calendar:2703/2706", {"price": "0"}, "unsupported"),
        ("reference", "EYO-2703-C-99.000", {"price": "0.001"}, "tick"),
        ("limit", "EY", {"low": "1", "high": "2"}, "invalid"),
        ("limit", "EY-2703", {"low": "2", "high": "1"}, "invalid"),
        ("limit", "EY", {"width": "-1"}, "invalid"),
        ("holiday", "", {"date": "2026-12-21"}, "invalid"),
        ("holiday", "", {"date": "9999-12-31"}, "invalid"),
        ("hours", "", {"date": "2026-12-21", "value": "morning=10:30"}, "invalid"),
        ("hours", "", {"date": "2026-12-21", "value": "close=15:00"}, "invalid"),
        ("hours", "", {"date": "2026-12-21", "value": "day-end=33:00"}, "invalid"),
        ("hours", "", {"date": "2026-12-21", "value": "lunch=12:00"}, "invalid"),
        ("hours", "", {"date": "2026-12-26", "value": "close=19:00"}, "invalid"),
    ],
)
def test_a_refused_action_changes_nothing(action, target, fields, reason):
    pit = tfx()
    before = pit.engine.save()
    assert pit.operate(action, target, **fields) == reason
    assert pit.engine.save() == before


def test_a_changed_venue_file_enters_a_running_market_with_no_order_lost():
    pit = tfx()
    pit.references("EY-2703 99.000")
    pit.enter("A big EY-2703 buy 500 99.000", "A far EY-3112 buy 1 99.000", tif="gtc")
    changed = (
        TFX.replace("99_999", "100")
        .replace('"0.500"', '"0.100"')
        .replace("count = 20", "count = 4")
    )
    added = """[contracts.N]
        kind = "future"
        shard = "EY"
        tick = 0.1
        multiplier = 1
        months = ["2703"]"""
    assert pit.load(changed + added) is None
    pit.restart()
    assert pit.new("B x EY-2703 sell 101 99.000") == "quantity"
    assert pit.new("B y EY-2703 sell 1 99.105") == "price_limit"
    assert [pit.revise("big", qty=400), pit.new("B n N-2703 buy 1 7", tif="gtc")] == [None, None]
    assert pit.at("10:00", "2026-12-22").resting() == ["big 400@99.000", "far 1@99.000", "n 1@7.0"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("250000", "500000"),
        ('"0.005"', '"0.002"'),
        (', "2712"', ""),
        ("contracts.F", "contracts.G"),
        ("Tokyo", "Seoul"),
    ],
)
def test_a_change_that_would_strand_an_order_or_revalue_a_position_is_refused(old, new):
    assert Pit().load(PLAIN.replace(old, new)) == "not_permitted"


def test_repeated_feedback_is_dropped():
    pit = Pit()
    prices = [SettlementPrice("F-2703", 9_900_000, Method.AVERAGE, [], [])]
    feedback = SettlePrices(0, "", 7, "F", PriceKind.DAILY, date(2026, 12, 21), True, prices, True)
    pit.send(feedback)
    assert pit.books["F-2703"].reference_price == 9_900_000
    pit.references("F-2703 98.000")
    pit.restart()
    pit.send(feedback)
    assert pit.books["F-2703"].reference_price == 9_800_000
