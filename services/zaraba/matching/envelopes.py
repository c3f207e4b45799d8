"""Set aside commands that come too late: after their session has ended, or after their deadline.

A gateway can stall, and a broker can take an append long after its sender has given up. Only the
shard sees the order in which things really landed, so only it can rule them out.
"""

from __future__ import annotations

from typing import Final

from zaraba.matching.rejects import rejection
from zaraba.matching.state.shard import Shard
from zaraba.messages import commands as c
from zaraba.messages.values import BatchKind, Reason
from zaraba.rulebook.errors import Refusal, quoted

IN_FORCE: Final = 0
OVERDUE: Final = 1
FENCED: Final = 2


def open_envelope(shard: Shard, envelope: c.Envelope, appended_ns: int) -> int:
    """Return the standing of the commands that follow an envelope."""
    if envelope.trader:
        if envelope.fence < shard.fences.get(envelope.trader, 0):
            cause = f"Requests from an ended session of {quoted(envelope.trader)} are dropped."
            shard.events.append(rejection(shard, envelope, Refusal(Reason.UNAVAILABLE, cause)))
            return FENCED
        shard.fences[envelope.trader] = envelope.fence
    return OVERDUE if 0 < envelope.deadline_ns < appended_ns else IN_FORCE


def set_aside(shard: Shard, command: c.Command, standing: int) -> bool:
    """Deal with a command that is not in force, or return False if it counts all the same.

    A fenced request keeps its ticket and gets no report, because the trader's next session asks
    for it to be resent.
    """
    if standing == FENCED:
        return True
    if _lessens_risk(command) or isinstance(command, c.RequestId):
        return False
    if _is_repeat(shard, command):
        return True
    refused: list[c.Command] = [command]
    if isinstance(command, c.Batch):
        refused += [*command.orders, *command.revisions]
    cause = "It reached the exchange's log after its deadline, so it is void."
    shard.events += [rejection(shard, one, Refusal(Reason.UNAVAILABLE, cause)) for one in refused]
    return True


def _lessens_risk(command: c.Command) -> bool:
    if isinstance(command, c.Batch):
        return command.kind is BatchKind.CANCEL
    return isinstance(command, (c.CancelOrder, c.PullOrders, c.Disconnect, c.Halt, c.SuspendMember))


def _is_repeat(shard: Shard, command: c.Command) -> bool:
    if isinstance(command, (c.NewOrder, c.ReviseOrder, c.Batch)):
        return shard.is_repeat(command.trader, command.ticket)
    return False
