"""Build the event that answers a refused command."""

from __future__ import annotations

from zaraba.matching.state.shard import Shard
from zaraba.messages import commands as c
from zaraba.messages.events import Rejected
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import MAX_SYMBOL_LENGTH
from zaraba.rulebook.members import MAX_NAME_LENGTH


def rejection(shard: Shard, command: c.Command, refusal: Refusal) -> Rejected:
    rejected = Rejected(
        time_ns=shard.time_ns,
        request=command.request,
        trader="",
        order_id="",
        reason=refusal.reason,
        message=refusal.message,
    )
    if isinstance(command, (c.NewOrder, c.ReviseOrder, c.CancelOrder)):
        rejected.trader = command.trader[:MAX_NAME_LENGTH]
        rejected.order_id = command.order_id[:MAX_NAME_LENGTH]
        rejected.instrument = command.instrument[:MAX_SYMBOL_LENGTH]
        rejected.action = "revise" if isinstance(command, c.ReviseOrder) else "cancel"
    elif isinstance(command, (c.CreateStrategy, c.RequestQuote)):
        rejected.trader = command.trader[:MAX_NAME_LENGTH]
    elif isinstance(command, c.ApplyForBlock):
        rejected.trader = command.trader[:MAX_NAME_LENGTH]
        rejected.order_id = command.order_id[:MAX_NAME_LENGTH]
    if isinstance(command, c.NewOrder):
        rejected.action = "new"
        rejected.side = command.side
    return rejected
