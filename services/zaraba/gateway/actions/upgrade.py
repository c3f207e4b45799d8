"""Keep actions readable by shards of the last release, for as long as an upgrade is unfinished."""

from __future__ import annotations

from zaraba.gateway.actions.request import Request
from zaraba.messages import commands as c
from zaraba.messages.codec import COMMANDS
from zaraba.messages.values import PriceKind, Reason
from zaraba.rulebook.errors import Refusal

_LAST_RELEASE = 1


def check_not_new(request: Request, command: c.Command) -> None:
    """Refuse a request that asks for something which the last release cannot do."""
    if new := "A request_id" if request.fields.get("request_id") else _new_part(command):
        cause = f"{new} needs every shard to run this release. Finish the upgrade first."
        raise Refusal(Reason.UNAVAILABLE, cause)


def as_last_release(command: c.Command) -> c.Command:
    """Leave out the fields that the last release lacks."""
    record = COMMANDS.encode_as(c.CommandBatch([command]), _LAST_RELEASE)
    return COMMANDS.decode(record).messages[0]


def _new_part(command: c.Command) -> str:
    match command:
        case c.ReviewTrade() | c.WaiveBreaker():
            return "This action"
        case c.GiveUp() | c.AnswerNotice() if command.trade_number or command.side is not None:
            return "Naming a trade or a side"
        case c.ApplyForBlock() if command.legs or command.give_up:
            return "A block trade with legs or a give_up"
        case c.OverridePrice(kind=PriceKind.FINAL):
            return "Correcting a final price"
        case c.LoadLink() if any(position.order_id for position in command.positions):
            return "A link position with an id"
    return ""
