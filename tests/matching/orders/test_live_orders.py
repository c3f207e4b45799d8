"""A trader's live orders are counted, and bounded."""

import pytest

from tests.harness import Pit
from tests.reference.flows import Flow
from tests.reference.scenes import SCENES
from zaraba.matching.engine import Engine
from zaraba.matching.orders.entry import MOST_LIVE_ORDERS
from zaraba.messages.values import Reason


@pytest.mark.parametrize("scene", SCENES)
def test_the_count_follows_the_orders_however_they_end(scene):
    engine = Engine(Pit(SCENES[scene].venue).engine.shard.name)
    engine.handle(list(Flow(SCENES[scene], 1).commands(200)))
    traders = engine.shard.traders
    live = {name: sum(t.live(key) is not None for key in t.ids) for name, t in traders.items()}
    assert engine.shard.order_count > 0
    assert {name: trader.live_count for name, trader in traders.items()} == live


def test_a_trader_at_the_bound_must_cancel_before_it_enters_more():
    pit = Pit()
    pit.enter("A a F-2703 buy 1 99.000")
    pit.restart()
    pit.engine.shard.traders["A"].live_count += MOST_LIVE_ORDERS - 1
    assert pit.new("A b F-2703 buy 1 99.000") is Reason.NOT_PERMITTED
    pit.enter("B b F-2703 buy 1 99.000")
    pit.cancel("a")
    pit.enter("A b F-2703 buy 1 99.000")
    pit.engine.shard.version = 1
    pit.enter("A c F-2703 buy 1 99.000")
