"""The TFX 2014 day and its orders: Articles 4 to 6, 11 and 64, and section 2 of the outline."""

import pytest

from tests.harness import tfx
from zaraba.messages.events import InstrumentListed, OrderCancelled, PeriodStarted
from zaraba.rulebook.calendar.times import format_time

ORDER = "A a EY-2703 buy 5 99.000"


def test_an_idle_shard_passes_through_each_period_on_time():
    pit = tfx("08:00", "2026-12-25").at("08:30", "2026-12-28")
    assert [
        f"{format_time(e.time_ns, pit.rulebook.venue.zone)[8:16]} {e.period} {e.trading_day.day}"
        for e in pit.seen(PeriodStarted)[2:]
        if e.contract == "EY"
    ] == [
        *("25T08:30 pre-open 25", "25T08:45 morning 25", "25T11:30 restricted 25"),
        *("25T12:30 afternoon 25", "25T15:30 evening 28", "25T20:00 close 28"),
        *("25T22:00 day-end 28", "28T08:30 pre-open 28"),
    ]


@pytest.mark.parametrize(
    ("date", "time", "reason"),
    [
        ("2026-12-21", "08:29:59.999999999", "closed"),
        ("2026-12-21", "08:30", None),
        ("2026-12-21", "11:30", "restricted"),
        ("2026-12-21", "12:30", None),
        ("2026-12-21", "19:59:59", None),
        ("2026-12-21", "20:00", "closed"),
        ("2026-12-26", "10:00", "closed"),  # Saturday
        ("2026-12-31", "10:00", "closed"),
        ("2025-01-03", "10:00", "closed"),
        ("2026-05-06", "10:00", "closed"),  # In place of a holiday that fell on Sunday
        ("2026-09-22", "10:00", "closed"),  # Between two holidays
    ],
)
def test_orders_are_taken_only_in_the_hours_of_a_business_day(date, time, reason):
    assert tfx(time, date).new(ORDER) == reason


def test_the_restricted_period_takes_cancels_and_decreases_and_ends_without_an_auction():
    pit = tfx()
    pit.enter(ORDER, "A b EY-2703 buy 5 99.000")
    pit.at("11:30")
    assert [pit.revise("a", price="99.005"), pit.revise("a", qty=2), pit.cancel("b")] == [
        "restricted",
        None,
        None,
    ]
    pit.at("12:30").enter("B s EY-2703 sell 1 98.000")
    assert pit.fills()["s"] == ["1@99.000"]


@pytest.mark.parametrize("time", ["11:45", "20:30", "23:00"])
@pytest.mark.parametrize("halted", [False, True])
def test_an_order_can_be_cancelled_in_every_phase(time, halted):
    pit = tfx()
    pit.enter(ORDER, tif="gtc")
    pit.operate("halt" if halted else "resume", "EY")
    assert (pit.at(time).cancel("a"), pit.resting()) == (None, [])


def test_each_order_lapses_when_its_modifier_says():
    pit = tfx("08:31", "2026-12-25")
    pit.enter("A day EY-2703 buy 1 99.000")
    pit.enter("A gis EY-2703 buy 1 99.000", tif="gis")
    pit.enter("A open EY-2703 buy 1 99.000", tif="gtc")
    for name, day in {"friday": 25, "sunday": 27, "monday": 28}.items():
        pit.enter(f"A {name} EY-2703 buy 1 99.000", tif="gtc", expire=f"2026-12-{day}")
    pit.at("16:00").enter("A evening EY-2703 buy 1 99.000", tif="gis")
    pit.at("09:00", "2027-03-16")
    zone = pit.rulebook.venue.zone
    assert {e.order_id: format_time(e.time_ns, zone)[5:16] for e in pit.seen(OrderCancelled)} == {
        "gis": "12-25T15:30",
        **dict.fromkeys(["day", "friday", "sunday", "evening"], "12-25T20:00"),
        "monday": "12-28T20:00",
        "open": "03-15T11:00",
    }


@pytest.mark.parametrize(
    ("words", "more", "reason"),
    [
        ("EY-2703 buy 5 99.000", {"tif": "ic"}, "unsupported"),
        ("EY-2703 buy 5 99.000", {"tif": "cv"}, "unsupported"),
        ("EY-2703 buy 5 99.000", {"min_qty": 2}, "unsupported"),
        ("EY-2703 buy 5", {"tif": "gtc"}, "unsupported"),
        ("EY-2703 buy 5", {"tif": "gis"}, "unsupported"),
        ("EY-2703 buy 5 99.000", {"tif": "gtc", "expire": "2026-12-18"}, "invalid"),
        ("EY-2703 buy 99999 99.000", {"account": "customer"}, None),
        ("EY-2703 buy 100000 99.000", {}, "quantity"),
        ("EY:calendar:2703/2706 buy 5", {}, None),
        ("EY:calendar:2703/2706 buy 5 0", {"tif": "gis"}, None),
        ("EY:pack:2703/2706/2709/2712 buy 5 0", {}, "unsupported"),
        ("SW5:calendar:2703/2706 buy 5 0", {}, "unsupported"),
        ("EYO:straddle:2703-P-99.500/2703-C-99.500 buy 5 0.1", {}, "unsupported"),
    ],
)
def test_what_the_2014_system_offers(words, more, reason):
    assert tfx().new(f"A a {words}", **more) == reason


def test_a_spread_cannot_be_on_open():
    assert tfx("08:31").new("A a EY:calendar:2703/2706 buy 5") == "unsupported"


def test_a_revision_may_decrease_or_reprice_but_not_increase():
    pit = tfx()
    pit.enter(ORDER)
    assert pit.revise("a", qty=6, price="99.005") == "unsupported"
    assert pit.revise("a", qty=4, price="99.010") is None
    assert pit.resting() == ["a 4@99.010"]


def test_limits_lie_round_the_last_price_and_leave_resting_orders_alone():
    pit = tfx()
    pit.references("EY-2703 99.000", "EY-2706 99.000")
    pit.enter("A low EY-2703 buy 5 98.500", "B s EY-2703 sell 1 99.500", "C b EY-2703 buy 1 99.500")
    pit.restart()
    assert [pit.new(f"D {p} EY-2703 sell 1 {p}") for p in ("100.005", "100.000", "98.995")] == [
        "price_limit",
        None,
        "price_limit",
    ]
    assert pit.message.endswith("Use 99.000 to 100.000.")
    assert pit.revise("low", qty=1) is None
    assert pit.new("E k EY:calendar:2703/2706 buy 1 -0.505") == "price_limit"
    assert pit.message.endswith("Use -0.500 to 1.500.")


def test_an_option_series_comes_into_being_with_its_first_accepted_order():
    pit = tfx()
    refusals = {
        "2703-C-99.25 buy 1 0": "price_limit",
        "2703-C-99.300 buy 1 0.010": "unknown_instrument",
        "2612-C-99.250 buy 1 0.010": "unknown_instrument",
        "2703 buy 1 0.010": "unknown_instrument",
    }
    assert {words: pit.new(f"A x EYO-{words}") for words in refusals} == refusals
    assert not any(e.instrument.kind == "option" for e in pit.seen(InstrumentListed))
    pit.enter("A a EYO-2703-C-99.25 buy 1 0.010", "B b EYO-2703-C-99.250 sell 1 0.005")
    assert pit.fills()["b"] == ["1@0.010"]


def test_an_expiry_pulls_the_month_with_its_spreads_and_options_and_lists_the_next():
    pit = tfx("10:00", "2027-03-15")
    pit.enter(
        ORDER, "A k EY:calendar:2703/2706 buy 1 0", "A o EYO-2703-P-99.000 buy 1 0.010", tif="gtc"
    )
    pit.enter("A june EY-2706 buy 1 98.000", tif="gtc")
    assert pit.at("11:00").resting() == ["june 1@98.000"]
    later = [
        "B x EY-2703 buy 1 99.000",
        "B y EYO-2703-C-99.000 buy 1 0.010",
        "B z EY-3203 buy 1 99.000",
    ]
    assert [pit.at("16:00").new(words) for words in later] == [
        "closed",
        "closed",
        "unknown_instrument",
    ]
    pit.at("08:30", "2027-03-16")
    assert [pit.new(words) for words in later] == ["unknown_instrument", "unknown_instrument", None]
    assert pit.new("B k EY:calendar:2706/3203 buy 1 0") is None


@pytest.mark.parametrize(
    ("symbol", "date", "last_moment", "end"),
    [
        ("SW10-2703", "2027-03-15", "09:59:59", "10:00"),
        ("ON-2612", "2026-12-30", "15:29:59", "15:30"),
        ("EL-2703", "2027-03-15", "19:59:59", "20:00"),
        ("EL-2706", "2027-06-14", "18:59:59", "19:00"),
    ],
)
def test_last_day_hours(symbol, date, last_moment, end):
    pit = tfx(last_moment, date, shard=symbol.split("-")[0])
    pit.enter(f"A a {symbol} buy 1 99.000", tif="gtc")
    assert (pit.at(end).resting(), pit.new(f"A b {symbol} buy 1 99.000")) == ([], "closed")


def test_a_restore_remembers_the_phase():
    pit = tfx("08:31")
    pit.enter(ORDER)
    pit.restart()
    pit.enter("B b EY-2703 sell 5 99.000")
    pit.restart()
    assert pit.fills() == {}
    assert pit.at("08:45").fills() == {"a": ["5@99.000"], "b": ["5@99.000"]}
