"""A shard sets aside the commands of an ended session, and those that land after their deadline."""

from tests.harness import Pit
from zaraba.messages import events as e
from zaraba.messages.commands import CancelOrder, Envelope, NewOrder
from zaraba.messages.values import Account, Side, TimeInForce


def order(name, ticket=0):
    terms = Side.BUY, 1, 99_000, TimeInForce.DAY, None, Account.HOUSE
    command = NewOrder(0, name, "A", name, "F-2703", *terms)
    command.ticket = ticket
    return command


def outcomes(pit, *commands, appended_ns=0):
    events = pit.engine.handle(list(commands), appended_ns)
    return [(type(event), event.request) for event in events if event.request]


def test_a_lower_fence_is_shut_out_even_after_a_restart_and_its_request_can_be_resent():
    pit = Pit()
    outcomes(pit, Envelope(0, "", "A", 7, 0))
    pit.restart()
    stale, other = Envelope(0, "", "A", 6, 0), Envelope(0, "", "B", 1, 0)
    assert outcomes(pit, stale, order("a", 5), other, order("b")) == [(e.OrderAccepted, "b")]
    assert outcomes(pit, Envelope(0, "", "A", 7, 0), order("a", 5)) == [(e.OrderAccepted, "a")]


def test_an_order_is_void_after_its_deadline_and_not_at_it_and_a_cancel_counts_late():
    pit, envelope = Pit(), Envelope(0, "", "", 0, 100)
    assert outcomes(pit, envelope, order("a", 1), appended_ns=100) == [(e.OrderAccepted, "a")]
    cancel = CancelOrder(0, "c", "A", "a", "F-2703")
    late = outcomes(pit, envelope, order("a", 1), order("b", 2), cancel, appended_ns=101)
    assert late == [(e.Rejected, "b"), (e.OrderCancelled, "c")]
    assert outcomes(pit, order("d"), appended_ns=101) == [(e.OrderAccepted, "d")]
