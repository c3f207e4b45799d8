"""Price and time priority, order types and revisions, on a venue that restricts nothing."""

import pytest

from tests.harness import PLAIN, Pit
from zaraba.matching.engine import Engine
from zaraba.messages.commands import CancelOrder, Clock, LoadRulebook, NewOrder
from zaraba.messages.events import OrderAccepted, OrderCancelled
from zaraba.messages.values import Account, Side, TimeInForce
from zaraba.rulebook.calendar.times import MINUTE_NS, SECOND_NS


def raw_order(time_ns, order_id="x", symbol="F-2703", lots=1, price=9_900_000, trader="A"):
    return NewOrder(
        time_ns=time_ns,
        request="r",
        trader=trader,
        order_id=order_id,
        instrument=symbol,
        side=Side.BUY,
        lots=lots,
        price=price,
        time_in_force=TimeInForce.DAY,
        expire=None,
        account=Account.HOUSE,
    )


def test_the_better_price_then_the_earlier_order_trades_at_the_resting_price():
    pit = Pit()
    pit.enter(
        "A dear F-2703 sell 2 99.020",
        "B first F-2703 sell 2 99.015",
        "C second F-2703 sell 2 99.015",
    )
    pit.enter("D taker F-2703 buy 5 99.100")
    assert pit.fills()["taker"] == ["2@99.015", "2@99.015", "1@99.020"]
    assert list(pit.fills()) == ["first", "taker", "second", "dear"]
    assert pit.resting() == ["dear 1@99.020"]


@pytest.mark.parametrize(("words", "tif"), [("buy 9", "day"), ("buy 9 99.000", "ic")])
def test_the_remainder_of_a_market_or_ic_order_is_cancelled(words, tif):
    pit = Pit()
    pit.enter("A s F-2703 sell 4 99.000")
    pit.enter(f"B b F-2703 {words}", tif=tif)
    assert [(c.order_id, c.lots, c.cause) for c in pit.seen(OrderCancelled)] == [
        ("b", 5, "unfilled")
    ]
    assert pit.resting() == []


@pytest.mark.parametrize(
    ("revision", "queue"),
    [
        ({"qty": 4}, ["a 4@99.000", "b 5@99.000"]),
        ({"qty": 5, "price": "99.000"}, ["a 5@99.000", "b 5@99.000"]),
        ({"qty": 6}, ["b 5@99.000", "a 6@99.000"]),
        ({"qty": 4, "price": "98.995"}, ["b 5@99.000", "a 4@98.995"]),
    ],
)
def test_only_a_decrease_keeps_priority(revision, queue):
    pit = Pit()
    pit.enter("A a F-2703 buy 5 99.000", "B b F-2703 buy 5 99.000")
    assert pit.revise("a", **revision) is None
    assert pit.resting() == queue


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        (lambda pit: pit.new("A a F-2706 sell 1 99.000"), "duplicate_id"),
        (lambda pit: pit.new("A x F-2703 sell 1 99.001"), "tick"),
        (lambda pit: pit.new("A x F-2803 sell 1 99.000"), "unknown_instrument"),
        (lambda pit: pit.new("A x F:calendar:2706/2703 sell 1 0"), "unknown_instrument"),
        (lambda pit: pit.new("Z x F-2703 sell 1 99.000", expire="2027-01-01"), "unsupported"),
        (lambda pit: pit.revise("a", qty=9, price="99.001"), "tick"),
        (lambda pit: pit.revise("a", qty=1, trader="B"), "unknown_order"),
        (lambda pit: pit.cancel("a", trader="A.2"), "unknown_order"),
        (lambda pit: pit.cancel("a", instrument="F-2706"), "unknown_order"),
        (lambda pit: pit.send(raw_order(0, lots=2**63 - 1)), "quantity"),
        (lambda pit: pit.send(raw_order(0, lots=-(2**63))), "quantity"),
        (lambda pit: pit.send(raw_order(0, price=5 * 10**18)), "price_limit"),
        (lambda pit: pit.send(raw_order(0, symbol="")), "unknown_instrument"),
        (lambda pit: pit.send(raw_order(0, trader="")), "invalid"),
        (lambda pit: pit.send(raw_order(0, order_id="x" * 65)), "invalid"),
        (lambda pit: pit.send(Clock(2**63 - 1, "", 0)), "invalid"),
        (lambda pit: pit.send(LoadRulebook(0, "", "name = ", [])), "invalid"),
    ],
)
def test_a_refused_command_changes_nothing(request_, reason):
    pit = Pit()
    pit.enter("A a F-2703 buy 5 99.000")
    before = pit.engine.save()
    assert request_(pit) == reason
    assert pit.engine.save() == before


def test_an_id_is_taken_while_its_order_lives_and_for_the_rest_of_the_trading_day():
    pit = Pit()
    pit.enter("A gone F-2703 buy 1 99.000", "B gone F-2703 buy 1 99.000")
    pit.enter("A kept F-2703 buy 1 99.000", tif="gtc")
    pit.cancel("gone")
    assert pit.at("23:59:59").new("A gone F-2703 buy 1 99.000") == "duplicate_id"
    assert pit.at("00:00", "2026-12-22").new("A gone F-2703 buy 1 99.000") is None
    assert pit.new("A kept F-2703 buy 1 99.000") == "duplicate_id"


def test_a_gateway_with_a_wrong_clock_cannot_move_the_markets():
    pit = Pit()
    now = pit.time_ns
    pit.send(Clock(now, "", now + SECOND_NS))
    pit.send(
        raw_order(now + 5, "right"), raw_order(0, "slow"), raw_order(now + 9000 * MINUTE_NS, "fast")
    )
    assert [order.time_ns - now for order in pit.seen(OrderAccepted)] == [5, 5, SECOND_NS]
    assert len(pit.resting()) == 3


def test_a_shard_without_a_rulebook_refuses_everything():
    events = Engine("F").handle([raw_order(1), CancelOrder(1, "", "A", "x", ""), Clock(1, "", 1)])
    assert [event.reason for event in events] == ["unknown_instrument", "unknown_order", "closed"]


def test_a_futures_price_may_be_negative_unless_the_venue_sets_a_minimum():
    assert Pit().new("A a F-2703 buy 1 -3.000") is None
    assert Pit(PLAIN + 'minimum_price = "0.005"').new("A a F-2703 buy 1 0") == "price_limit"
