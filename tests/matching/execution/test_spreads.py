"""Calendar spreads: implied orders and leg prices."""

import pytest

from tests.harness import PLAIN, Pit, tfx

MAR_JUN, JUN_SEP = "F:calendar:2703/2706", "F:calendar:2706/2709"


def test_implied_in_fills_both_legs_at_their_own_prices():
    pit = Pit()
    pit.enter(
        "A near F-2703 sell 7 99.300",
        "B far F-2706 buy 4 99.250",
        f"C spread {MAR_JUN} buy 9 0.100",
    )
    assert pit.fills() == {"near": ["4@99.300"], "far": ["4@99.250"], "spread": ["4@0.050"]}
    assert pit.legs("spread") == ["buy 4 F-2703 99.300", "sell 4 F-2706 99.250"]


@pytest.mark.parametrize(
    ("parent", "incoming", "price"),
    [
        ("F-2706 buy 5 99.250", "F-2703 sell 5", "99.300"),
        ("F-2703 sell 5 99.400", "F-2706 buy 5", "99.350"),
    ],
)
def test_implied_out_works_forwards_and_backwards(parent, incoming, price):
    pit = Pit()
    pit.enter(f"A spread {MAR_JUN} buy 3 0.050", f"B parent {parent}", f"C incoming {incoming}")
    assert pit.fills()["incoming"] == [f"3@{price}"]
    assert pit.fills()["spread"] == ["3@0.050"]


def test_at_one_price_explicit_goes_first_then_the_route_whose_newest_parent_is_oldest():
    pit = Pit()
    pit.enter(f"A mar-jun {MAR_JUN} buy 1 0.050", f"B jun-sep {JUN_SEP} sell 1 0.050")
    pit.enter(
        "C sep F-2709 sell 1 99.200", "D mar F-2703 sell 1 99.300", "E jun F-2706 sell 1 99.250"
    )
    pit.enter("G taker F-2706 buy 3 99.250")
    assert list(pit.fills()) == ["jun", "taker", "jun-sep", "sep", "mar-jun", "mar"]


def test_implied_orders_are_no_parents_and_do_not_meet_each_other():
    pit = Pit()
    pit.enter("A mar F-2703 sell 1 99.000", f"B k1 {MAR_JUN} buy 1 0")
    pit.enter(f"C k2 {JUN_SEP} buy 1 0", "D sep F-2709 buy 1 99.500")
    assert pit.fills() == {}


def test_no_implied_order_exists_while_a_parent_is_halted():
    pit = Pit()
    pit.enter("A mar F-2703 sell 1 99.000", f"B spread {MAR_JUN} buy 1 0")
    pit.operate("halt", "F-2703")
    pit.enter("C jun F-2706 buy 1 99.100")
    assert pit.fills() == {}
    pit.operate("resume", "F-2703")
    assert pit.fills() == {"mar": ["1@99.000"], "jun": ["1@99.100"], "spread": ["1@-0.100"]}


def test_an_implied_price_off_the_grid_is_rounded_in_the_spread_orders_favour():
    pit = Pit(PLAIN + 'strategies.calendar.tick = "0.001"')
    pit.enter(f"A spread {MAR_JUN} buy 1 0.053", "B jun F-2706 buy 1 99.000", "C mar F-2703 sell 1")
    assert pit.fills() == {"spread": ["1@0.050"], "jun": ["1@99.000"], "mar": ["1@99.050"]}


@pytest.mark.parametrize(
    ("references", "price", "legs"),
    [
        (["EY-2703 99.500", "EY-2706 99.400"], "0.020", ("99.500", "99.480")),
        (["EY-2703 99.500", "EY-2706 99.400"], "0.900", ("99.800", "98.900")),
        (["EY-2706 99.400"], "0.020", ("99.420", "99.400")),
        ([], "0.020", ("0.025", "0.005")),
        ([], "-0.020", ("0.005", "0.025")),
    ],
)
def test_two_spread_orders_get_legs_that_add_up_within_the_limits(references, price, legs):
    pit = tfx()
    pit.references(*references)
    pit.enter(
        f"A a EY:calendar:2703/2706 buy 1 {price}", f"B b EY:calendar:2703/2706 sell 1 {price}"
    )
    assert pit.legs("a") == [f"buy 1 EY-2703 {legs[0]}", f"sell 1 EY-2706 {legs[1]}"]
