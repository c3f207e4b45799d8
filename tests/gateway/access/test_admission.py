"""What order entry turns away before it reaches the log, whichever protocol it came by."""

from unittest.mock import Mock

import pytest

from tests.clearing.venues import SMALL
from tests.harness import rulebook_of
from zaraba.api import Role, Trader
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.log import UnavailableError
from zaraba.gateway.orders.entry import OrderEntry
from zaraba.gateway.shards import dispatch
from zaraba.gateway.shards.listeners import Listeners
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

MASTER = Trader("A.MASTER", "A", Role.MASTER, None, 5, 5000, None, True)
CANCEL = {"id": "a", "instrument": "F-2703"}
ORDER = CANCEL | {"side": "buy", "qty": "1", "price": "100"}


class LostLog(MemoryLog):
    async def append(self, topic, records):
        raise UnavailableError("The broker is away.")


@pytest.fixture
def dispatcher():
    return dispatch.Dispatcher(LostLog(), Listeners())


@pytest.fixture
def entry(dispatcher):
    return OrderEntry(MarketView(rulebook_of(SMALL).venue), Mock(), dispatcher, Mock(), lambda: 0)


def test_not_even_a_master_enters_or_revises_an_order_in_a_colleagues_name(entry):
    for action in ("new", "revise"):
        with pytest.raises(Refusal, match="Only its own trader"):
            entry.admit(MASTER, action, ORDER | {"trader": "A.1"}, "r")


def test_a_silent_shard_is_sent_cancels_but_no_orders(entry, dispatcher):
    dispatcher.silent.add("F")
    with pytest.raises(Refusal, match="Shard F is not answering"):
        entry.admit(MASTER, "new", ORDER, "r")
    shard, cancel = entry.admit(MASTER, "cancel", CANCEL, "r")
    assert (shard, cancel.order_id) == ("F", "a")


async def test_once_the_log_has_failed_requests_are_refused_and_not_left_in_doubt(
    entry, monkeypatch
):
    monkeypatch.setattr(dispatch, "REST_SECONDS", 600)
    with pytest.raises(Refusal, match="its outcome is unknown"):
        await entry.order(MASTER, "new", ORDER)
    with pytest.raises(Refusal, match="nothing was sent"):
        entry.admit(MASTER, "new", ORDER, "r")
    with pytest.raises(Refusal, match="nothing was sent"):
        entry.admit_pull(MASTER, {}, [], "r")


async def test_refusals_are_counted_by_reason(entry):
    for terms in ({"qty": "6"}, {"qty": "7"}, {"trader": "A.1"}):
        with pytest.raises(Refusal):
            await entry.order(MASTER, "new", ORDER | terms)
    assert entry.refusals == {Reason.QUANTITY: 2, Reason.NOT_PERMITTED: 1}
