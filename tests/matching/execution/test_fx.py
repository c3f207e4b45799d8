"""FX daily futures: market makers against everyone else."""

import pytest

from tests.harness import Pit
from zaraba.messages.commands import RestrictMembers

USD = "USDJPY"


def fx(time="10:00", date="2026-12-21"):
    return Pit("tfx-fx", time, date, "USD")


def quote(pit, *words):
    for text in words:
        order_id, rest = text.split(maxsplit=1)
        pit.enter(f"M {order_id} {USD} {rest}", type="mm")
    return pit


def live(pit):
    return sorted(f"{o.order_id} {o.lots}" for o in pit.books[USD].all_orders())


def test_market_makers_trade_only_with_others_and_others_only_with_them():
    pit = quote(fx(), "mb buy 5 150.010", "ms sell 5 150.000")
    pit.enter(f"A b {USD} buy 1 149.990", f"B s {USD} sell 1 150.020")
    assert pit.fills() == {}
    pit.enter(f"C c {USD} buy 7 150.020")
    assert pit.fills() == {"ms": ["5@150.000"], "c": ["5@150.000"]}
    assert quote(pit, "ms2 sell 3 149.990").fills()["ms2"] == ["2@150.020", "1@149.990"]


def test_orders_that_cross_in_pre_open_trade_at_the_makers_price_and_ic_is_refused():
    pit = quote(fx("06:30"), "ms sell 5 150.000")
    pit.enter(f"A b {USD} buy 2 150.100")
    assert pit.new(f"A i {USD} buy 2 150.100", tif="ic") == "unsupported"
    assert pit.fills() == {}
    assert pit.at("07:10").fills()["b"] == ["2@150.000"]


def test_triggers_fire_on_the_makers_quotes_in_order_of_entry_and_a_remainder_stays():
    pit = quote(fx(), "m1 sell 1 150.000")
    pit.enter(f"A first {USD} buy 3", trigger="150.100")
    pit.enter(f"B second {USD} buy 1", trigger="150.050")
    pit.enter(f"C limit {USD} buy 1 150.000", trigger="150.050")
    quote(pit, "m2 sell 2 150.100").restart()
    assert pit.fills() == {}
    pit.cancel("m1")
    assert pit.fills() == {"m2": ["2@150.100"], "first": ["2@150.100"]}
    pit.restart()
    assert quote(pit, "m3 sell 9 150.200").fills()["m3"] == ["1@150.200", "1@150.200"]
    assert live(pit) == ["limit 1", "m3 7"]


def test_a_fill_of_one_oco_order_reduces_the_other():
    pit = quote(fx(), "m1 buy 9 150.000")
    pit.enter(f"A limit {USD} sell 5 150.100")
    pit.enter(f"A stop {USD} sell 5", trigger="149.900", oco="limit")
    quote(pit, "m2 buy 2 150.100").restart()
    assert live(pit) == ["limit 3", "m1 9", "stop 3"]
    pit.revise("limit", qty=2)
    quote(pit, "m3 buy 9 149.900").cancel("m1")
    assert (pit.fills()["stop"], live(pit)) == (["2@149.900"], ["m3 7"])


@pytest.mark.parametrize(
    ("words", "more", "reason"),
    [
        ("sell 4", {"trigger": 149}, "quantity"),
        ("buy 5", {"trigger": 151}, "unsupported"),
        ("sell 5 149", {"trigger": 149}, "unsupported"),
        ("sell 5", {"trigger": 149, "account": "customer"}, "unsupported"),
        ("sell 5", {"trigger": -5}, "price_limit"),
        ("sell 5 152", {}, "unsupported"),
    ],
)
def test_an_oco_pair_is_a_limit_and_a_trigger_market_order_of_one_side_and_size(
    words, more, reason
):
    pit = fx()
    pit.enter(f"A limit {USD} sell 5 151")
    assert pit.new(f"A x {USD} {words}", oco="limit", **more) == reason


def test_only_a_decrease_is_taken_and_not_of_a_part_filled_trigger():
    pit = fx()
    pit.enter(f"A a {USD} buy 5 149")
    pit.enter(f"A t {USD} buy 5 150", trigger="150")
    changes = [{"qty": 6}, {"price": 148}, {"qty": 4}]
    assert [pit.revise("a", **change) for change in changes] == ["unsupported", "unsupported", None]
    assert pit.revise("t", qty=4) is None
    quote(pit, "m sell 1 150").restart()
    assert (pit.revise("t", qty=1), pit.cancel("t")) == ("unsupported", None)


def test_makers_and_loss_cut_orders_last_a_day_and_no_order_outlasts_a_holiday():
    pit = fx(date="2026-12-30")
    pit.enter(f"M maker {USD} buy 1 149", type="mm", tif="gtc")
    pit.enter(f"A cut {USD} buy 1", type="loss_cut", tif="gtc")
    pit.enter(f"A gtc {USD} buy 1 149", tif="gtc")
    pit.enter(f"A ic {USD} buy 1", tif="ic")
    assert live(pit) == ["cut 1", "gtc 1", "maker 1"]
    assert live(pit.at("07:00", "2026-12-31")) == ["gtc 1"]
    assert pit.cancel("gtc") == "closed"
    assert live(pit.at("06:54", "2027-01-01")) == ["gtc 1"]
    assert live(pit.at("06:55")) == []


@pytest.mark.parametrize(
    ("date", "times"),
    [
        ("2026-12-21", {"06:09": "closed", "06:10": "pre_open", "07:10": "continuous"}),
        (
            "2026-12-22",
            {"06:54": "continuous", "06:55": "closed", "07:45": "pre_open", "07:55": "continuous"},
        ),
        ("2026-12-26", {"05:59": "continuous", "06:00": "closed"}),
        ("2027-07-05", {"06:10": "pre_open", "07:10": "continuous"}),
        (
            "2027-07-06",
            {"05:54": "continuous", "05:55": "closed", "06:45": "pre_open", "06:55": "continuous"},
        ),
        ("2027-07-10", {"04:59": "continuous", "05:00": "closed"}),
    ],
)
def test_fx_hours_follow_the_weekday_and_new_york_summer_time(date, times):
    pit = fx("04:00", date)
    assert {time: pit.at(time).books[USD].phase for time in times} == times


def test_a_member_that_may_only_reduce_can_still_pair_an_order_and_cut_its_loss():
    pit = quote(fx(), "m sell 10 150")
    pit.enter(f"A b {USD} buy 10 150")
    pit.send(RestrictMembers(pit.time_ns, "", 1, ["A"]))
    pit.enter(f"A limit {USD} sell 9 151")
    pit.enter(f"A stop {USD} sell 9", trigger=149, oco="limit")
    pit.enter(f"A last {USD} sell 1 152")
    cuts = [pit.new(f"A cut{n} {USD} sell 10", type="loss_cut") for n in range(2)]
    assert cuts == [None, "not_permitted"]


def test_a_rolling_contract_has_no_final_price():
    assert fx().operate("final", USD, price="150") == "unsupported"
