"""Stops, icebergs, post-only, self-match prevention, pro rata and cabinet trades."""

import pytest

from tests.harness import PLAIN, Pit
from tests.replaying import replay
from zaraba.messages.events import OrderCancelled, OrderTriggered

NEAR, FAR, SPREAD = "F-2703", "F-2706", "F:calendar:2703/2706"
OPTIONS = (
    PLAIN
    + """[contracts.O]
kind = "option"
underlying = "F"
tick = "0.005"
multiplier = 250000
strikes = { step = 1, lowest = 90, highest = 110 }
cabinet_price = "0.001"
price_limit = "0.100"
strategies = { call-spread = {}, strangle = {}, combo = {} }
"""
)


def cancelled(pit):
    return [f"{event.order_id} {event.lots} {event.cause}" for event in pit.seen(OrderCancelled)]


@pytest.mark.parametrize(
    ("mode", "gone", "resting"),
    [
        ("cancel_incoming", ["b 4"], ["own 2@99.000", "s2 9@99.005"]),
        ("cancel_resting", ["own 2"], ["s2 5@99.005"]),
        ("cancel_both", ["own 2", "b 4"], ["s2 9@99.005"]),
    ],
)
def test_self_match_prevention_cancels_as_asked_and_leaves_nothing_crossed(mode, gone, resting):
    pit = Pit()
    pit.enter(f"B s1 {NEAR} sell 1 99", f"A.2 own {NEAR} sell 2 99", f"B s2 {NEAR} sell 9 99.005")
    pit.enter(f"A.1 b {NEAR} buy 5 99.005", self_match=mode)
    assert (cancelled(pit), pit.resting()) == ([f"{x} self_match" for x in gone], resting)


def test_a_resting_orders_wish_holds_too_and_reaches_through_a_spread():
    pit = Pit()
    pit.enter(f"A k {SPREAD} sell 5 0", self_match="cancel_resting")
    pit.enter(f"B s {FAR} sell 5 99", f"A b {NEAR} buy 1 99")
    assert (pit.fills(), cancelled(pit)) == ({}, ["k 5 self_match"])


@pytest.mark.parametrize("volume", [{"tif": "cv"}, {"min_qty": 5}])
def test_cv_and_mv_do_not_count_what_self_match_prevention_would_remove(volume):
    pit = Pit()
    pit.enter(f"B s {NEAR} sell 3 99", f"A own {NEAR} sell 3 99")
    pit.enter(f"A b {NEAR} buy 5 99", self_match="cancel_resting", **volume)
    assert (cancelled(pit), pit.resting()) == (["b 5 unfilled"], ["s 3@99.000", "own 3@99.000"])


def test_cv_counts_a_parent_once_though_two_routes_use_it():
    pit, put, call = Pit(OPTIONS), "2703-P-99", "2703-C-100"
    pit.enter(
        f"A k1 O:strangle:{put}/{call} sell 5 0.100",
        f"A k2 O:call-spread:{call}/2703-C-101 sell 5 0.020",
    )
    pit.enter(
        f"A k3 O:combo:{call}/{put} buy 5 -0.020",
        f"B b O-{put} buy 4 0.040",
        f"B s O-{put} sell 4 0.045",
    )
    pit.enter(f"C big O-{call} buy 9 0.100", f"C fits O-{call} buy 8 0.100", tif="cv")
    assert (cancelled(pit), pit.fills()["fits"]) == (["big 9 unfilled"], ["4@0.060", "4@0.065"])


def test_cv_counts_an_icebergs_hidden_lots():
    pit = Pit()
    pit.enter(f"A s {NEAR} sell 5 99", display_qty=2)
    pit.enter(f"B b {NEAR} buy 5 99", tif="cv")
    assert pit.fills()["b"] == ["2@99.000", "2@99.000", "1@99.000"]


def test_a_stop_is_triggered_by_a_trade_and_never_by_a_quote_or_an_assigned_leg_price():
    pit = Pit()
    pit.references(f"{NEAR} 100")
    pit.enter(f"A stop {NEAR} buy 2 101", trigger=100)
    pit.enter(f"B s {NEAR} sell 9 100.500", f"C b {NEAR} buy 1 100.495")
    pit.enter(f"C k1 {SPREAD} buy 1 0", f"D k2 {SPREAD} sell 1 0")
    pit.restart()
    assert (pit.seen(OrderTriggered), pit.resting()) == ([], ["b 1@100.495", "s 9@100.500"])
    pit.enter(f"D hit {NEAR} sell 1")
    assert pit.fills()["stop"] == ["2@100.500"]


def test_stops_wake_one_another_in_order_of_entry_once_the_incoming_order_is_done():
    pit = Pit()
    pit.enter(*(f"B b{n} {NEAR} buy 1 {n}" for n in (99, 98, 97, 96, 95)))
    for name, trigger in (("last", 97), ("first", 98), ("second", 99), ("never", 90)):
        pit.enter(f"A {name} {NEAR} sell 1", trigger=trigger)
    pit.enter(f"C s {NEAR} sell 2")
    assert [event.order_id for event in pit.seen(OrderTriggered)] == ["second", "first", "last"]
    assert pit.fills()["last"] == ["1@95.000"]


def test_a_dormant_stop_can_be_revised_and_cancelled_and_lapses_with_the_day():
    pit = Pit()
    pit.enter(f"A a {NEAR} buy 2 101", f"A b {NEAR} buy 2", trigger=100)
    assert [pit.revise("a", qty=5, price=102), pit.cancel("a")] == [None, None]
    pit.at("10:00", "2026-12-22").enter(f"B b1 {NEAR} buy 1 100", f"C s {NEAR} sell 9 100")
    assert (cancelled(pit), pit.seen(OrderTriggered)) == (["a 5 requested", "b 2 day_end"], [])


def test_an_iceberg_refills_at_the_back_even_as_an_implied_parent():
    pit = Pit()
    pit.enter(f"A ice {FAR} sell 5 99", display_qty=2)
    pit.enter(f"B s {FAR} sell 1 99", f"C k {SPREAD} sell 9 0")
    pit.restart()
    pit.enter(f"D b {NEAR} buy 4 99")
    assert pit.fills()["b"] == ["2@99.000", "1@99.000", "1@99.000"]
    assert (pit.fills()["s"], pit.books[FAR].offers.best().lots) == (["1@99.000"], 1)
    assert pit.new(f"A thin {FAR} sell 101 99", display_qty=1) == "quantity"


def test_a_post_only_order_is_cancelled_rather_than_take_an_explicit_or_implied_price():
    pit = Pit()
    pit.enter(f"B s {FAR} sell 1 99", f"C k {SPREAD} sell 1 0")
    pit.enter(f"A a {FAR} buy 1 99", f"A b {NEAR} buy 1 99", f"A c {NEAR} buy 1 98", post_only=True)
    pit.revise("c", price=99)
    assert (pit.fills(), cancelled(pit)) == ({}, [f"{name} 1 would_trade" for name in "abc"])


@pytest.mark.parametrize(
    ("lots", "shares"), [(10, [1, 3, 3, 3]), (2, [0, 1, 1, 0]), (7, [1, 2, 2, 2])]
)
@pytest.mark.parametrize("symbol", [FAR, NEAR])
def test_pro_rata_gives_odd_lots_by_largest_remainder_then_by_time(lots, shares, symbol):
    pit = Pit(PLAIN + 'allocation = "pro_rata"')
    pit.enter(*(f"A {n} {FAR} sell {size} 99" for n, size in enumerate([10, 30, 30, 30])))
    pit.enter(f"B k {SPREAD} sell 99 0", f"C b {symbol} buy {lots} 99")
    assert [
        sum(int(f.split("@")[0]) for f in pit.fills().get(str(n), [])) for n in range(4)
    ] == shares


def test_a_cabinet_trade_is_quoted_at_zero_and_cleared_at_the_cabinet_price(tmp_path):
    script = """10:00 reference O-2703-C-90 9.000
        10:00 new A deep O-2703-C-90 sell 1 0
        10:00 new A s O-2703-C-110 sell 4 0
        10:00 new C k O:call-spread:2703-C-109/2703-C-110 sell 1 0.005
        10:01 new B b O-2703-C-110 buy 3 0"""
    results = replay(tmp_path, OPTIONS, script)
    assert results("rejects", "id reason") == ["deep price_limit"]
    assert results("trades", "qty price kind") == ["3 0.001 cabinet"]
    assert results("cash", "member premium") == ["A 750", "B -750"]
    assert results("implied", "instrument") == []
