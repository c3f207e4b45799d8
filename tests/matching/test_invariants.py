"""A shard whose state is broken on purpose stops at the close, and on each side of a snapshot."""

import pytest

from tests.harness import Pit
from zaraba.matching.engine import Engine
from zaraba.matching.post_trade.following import follow_positions
from zaraba.messages.commands import Clock, GiveUp, RegisterGiveUp
from zaraba.messages.values import Account
from zaraba.rulebook.calendar.times import NEVER_NS

UNBALANCED = "longs and shorts in EY-2703 differ by 1 lots"


@pytest.fixture
def pit():
    pit = Pit("tfx-2014")
    pit.enter("A a EY-2703 buy 5 99.000", "B b EY-2703 sell 5 99.000")
    return pit


def add_a_long_lot(pit):
    pit.engine.shard.positions.change(("A", Account.HOUSE, ""), "EY-2703", long=1, short=0, price=0)
    follow_positions(pit.engine.shard)


def test_unbalanced_positions_stop_the_close(pit):
    add_a_long_lot(pit)
    with pytest.raises(AssertionError, match=UNBALANCED):
        pit.send(Clock(time_ns=pit.parse("23:00"), request="", horizon_ns=NEVER_NS))


def test_unbalanced_positions_are_not_saved(pit):
    add_a_long_lot(pit)
    with pytest.raises(AssertionError, match=UNBALANCED):
        pit.engine.save()


def test_unbalanced_positions_are_not_restored(pit):
    state = pit.engine.save()
    state.register.holdings[0].long += 1
    with pytest.raises(AssertionError, match=UNBALANCED):
        Engine(pit.engine.shard.name, state)


def test_a_notice_without_its_trade_is_not_saved(pit):
    now_ns = pit.time_ns
    pit.send(RegisterGiveUp(time_ns=now_ns, request="", member="A", carrier="C"))
    pit.send(GiveUp(time_ns=now_ns, request="", trader="A", order_id="a", carrier="C", lots=None))
    pit.engine.shard.open_trades.by_number.clear()
    with pytest.raises(AssertionError, match="a notice has outlived trade 1"):
        pit.engine.save()


def test_a_shard_is_not_saved_in_the_middle_of_a_cascade(pit):
    pit.enter("A c EY-2703 buy 5 99.000")
    pit.engine.shard.triggered_stops += pit.books["EY-2703"].orders()
    with pytest.raises(AssertionError, match="a triggered stop was never placed"):
        pit.engine.save()
