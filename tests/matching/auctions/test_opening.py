"""The TFX opening: Article 10.3 to 10.5, and Appendices 1 and 2 of the 2014 outline."""

import pytest

from tests.harness import PLAIN, Pit, tfx
from zaraba.messages.events import IndicativePrice, OrderCancelled, Traded

MAR_JUN, MAR_SEP = "EY:calendar:2703/2706", "EY:calendar:2703/2709"


def opened(*orders, references=("EY-2703 99.000",)):
    pit = tfx("08:31")
    pit.references(*references)
    pit.enter(*orders)
    return pit.at("08:45")


def indicatives(pit):
    return [
        (e.price and pit.price(e.instrument, e.price), e.lots) for e in pit.seen(IndicativePrice)
    ]


@pytest.mark.parametrize(
    ("references", "price"),
    [
        (["EY-2703 99.010"], "99.010"),
        (["EY-2703 98.900"], "99.000"),
        (["EY-2703 99.200"], "99.025"),
        ([], "99.010"),
    ],
)
def test_step_1_takes_the_qualifying_price_nearest_the_reference_else_the_middle(references, price):
    pit = opened("A b EY-2703 buy 5 99.025", "B s EY-2703 sell 5 99.000", references=references)
    assert pit.fills() == {"b": [f"5@{price}"], "s": [f"5@{price}"]}


def test_step_1_leaves_no_better_order_unfilled():
    pit = opened("A b EY-2703 buy 9 99.025", "B s EY-2703 sell 5 99.000")
    assert pit.fills()["s"] == ["5@99.025"]


def test_steps_2_and_3_on_open_orders_meet_then_queue_behind_the_limit_orders():
    pit = opened(
        *("C m1 EY-2703 buy 3", "C m2 EY-2703 buy 3", "D m3 EY-2703 sell 1"),
        *("A b EY-2703 buy 4 99.000", "B s EY-2703 sell 2 99.000"),
    )
    assert pit.resting() == ["b 2@99.000", "m1 2@99.000", "m2 3@99.000"]
    pit = opened("C m EY-2703 buy 3", "A b EY-2703 buy 1 99.000", "B s EY-2703 sell 9 99.000")
    assert pit.fills()["s"] == ["1@99.000", "3@99.000"]


def test_step_2_pulls_on_open_orders_when_there_is_no_uncrossing_price():
    pit = opened("C m1 EY-2703 buy 3", "D m2 EY-2703 sell 3", "B s EY-2703 sell 2 99.000")
    assert [event.cause for event in pit.seen(OrderCancelled)] == ["no_uncrossing_price"] * 2
    assert pit.resting() == ["s 2@99.000"]


def test_step_4_a_spreads_reference_price_comes_from_its_legs():
    orders = f"A b {MAR_JUN} buy 1 0.100", f"B s {MAR_JUN} sell 1 0.000"
    assert opened(*orders, references=["EY-2703 99.000", "EY-2706 98.970"]).fills()["b"] == [
        "1@0.030"
    ]


def test_steps_5_to_7_a_spread_sweeps_implied_in_prices():
    offers = (
        "B s1 EY-2703 sell 1 99.000",
        "B s2 EY-2703 sell 1 99.010",
        "B s3 EY-2703 sell 1 99.200",
    )
    pit = opened(f"A k {MAR_JUN} buy 5 0.100", *offers, "C b EY-2706 buy 5 98.950")
    assert pit.fills()["k"] == ["1@0.050", "1@0.060"]


@pytest.mark.parametrize(
    ("lead", "winner"), [(None, "mar"), ("EY-2709", "sep"), ("EY-2701", "jan")]
)
def test_spreads_that_hold_the_leading_month_open_first(lead, winner):
    pit = tfx("08:31")
    if lead:
        pit.operate("lead", lead)
    pit.enter("A jan EY:calendar:2701/2712 buy 1 0", "A mar EY:calendar:2703/2712 buy 1 0")
    pit.enter("A sep EY:calendar:2709/2712 buy 1 0", "B only EY-2712 buy 1 99.000")
    pit.enter(*(f"C {month} EY-{month} sell 1 99.000" for month in ("2701", "2703", "2709")))
    assert {"jan", "mar", "sep"} & set(pit.at("08:45").fills()) == {winner}


@pytest.mark.parametrize(
    ("bid_month", "offer_month", "price"), [("2706", "2709", "99.005"), ("2709", "2706", "99.000")]
)
def test_step_8_the_odd_tick_favours_the_side_with_the_later_month(bid_month, offer_month, price):
    pit = opened(
        *(f"A k1 EY:calendar:2703/{bid_month} buy 2 0.005", f"B b EY-{bid_month} buy 2 99.000"),
        *(
            f"C k2 EY:calendar:2703/{offer_month} sell 2 0.000",
            f"D s EY-{offer_month} sell 2 99.000",
        ),
    )
    assert pit.legs("k1") == [f"buy 2 EY-2703 {price}", f"sell 2 EY-{bid_month} 99.000"]


def test_step_9_repeats_until_no_implied_orders_cross():
    pit = opened(
        *(f"A k1 {MAR_JUN} buy 9 0.020", "B b1 EY-2706 buy 1 99.000", "B b2 EY-2706 buy 1 98.990"),
        *("B b3 EY-2706 buy 1 98.900", f"C k2 {MAR_SEP} sell 9 0.000", "D s EY-2709 sell 9 99.000"),
    )
    assert pit.fills()["k2"] == ["1@0.010", "1@0.005"]


def test_the_indicative_price_follows_every_change_and_is_the_real_one():
    pit = tfx("08:31")
    pit.references("EY-2703 99.000")
    pit.enter("A b EY-2703 buy 5 99.020", "B s EY-2703 sell 8 99.010", "C m EY-2703 buy 2")
    pit.revise("s", qty=5)
    pit.references("EY-2703 99.015")
    pit.revise("b", price="99.000")
    pit.revise("b", price="99.050")
    pit.enter("D late EY-2703 sell 4 99.030")
    pit.cancel("m")
    assert indicatives(pit) == [
        *(("99.010", 5), ("99.010", 7), ("99.010", 5), ("99.015", 5)),
        *((None, 0), ("99.015", 5)),
    ]
    assert pit.at("08:45").fills() == {"b": ["5@99.015"], "s": ["5@99.015"]}


def test_a_member_that_crosses_itself_does_not_hold_up_the_opening():
    pit = opened("A b EY-2703 buy 1 99.000", "A s EY-2703 sell 1 99.000")
    assert len(pit.seen(Traded)) == 1


def test_cancels_do_not_put_off_the_opening():
    pit = tfx("08:31")
    pit.enter("A b EY-2703 buy 1 99.000", "B s EY-2703 sell 1 99.000", "C x EY-2703 sell 1 99.000")
    pit.at("08:44:59.999999999").cancel("x")
    assert [trade.time_ns for trade in pit.at("09:00").seen(Traded)] == [pit.at("08:45").time_ns]


def test_the_distance_between_prices_costs_nothing():
    # Two trillion ticks: a search that visited them would never end.
    pit = Pit(PLAIN)
    pit.operate("halt", "F")
    pit.enter(
        "A b F-2703 buy 1 9999999999",
        "B s F-2703 sell 1 1",
        "C b2 F-2706 buy 1 1",
        "D s2 F-2706 sell 1 1000000",
    )
    pit.operate("resume", "F")
    assert pit.fills() == {"b": ["1@5000000000.000"], "s": ["1@5000000000.000"]}


def test_resuming_one_month_runs_step_8_in_the_months_that_its_spreads_reach():
    pit = tfx()
    pit.operate("halt", "EY-2706")
    pit.enter(f"A k1 {MAR_JUN} buy 1 0.010", "B b EY-2706 buy 1 99.000")
    pit.enter(f"C k2 {MAR_SEP} sell 1 0.000", "D s EY-2709 sell 1 99.000")
    pit.operate("resume", "EY-2706")
    assert pit.legs("k1")[0] == "buy 1 EY-2703 99.005"
