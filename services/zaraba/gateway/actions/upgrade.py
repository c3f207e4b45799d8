"""Keep actions readable by shards of the last release, for as long as an upgrade is unfinished."""

from __future__ import annotations

from zaraba.gateway.actions.request import Request
from zaraba.gateway.shards.dispatch import too_soon
from zaraba.messages import commands as c
from zaraba.messages.codec import COMMANDS
from zaraba.messages.values import PriceKind
from zaraba.rulebook.settings.venue import Venue

_LAST_RELEASE = 1
_NEW_COMMANDS = (
    c.ReviewTrade, c.WaiveBreaker, c.SetLimit, c.SetAccount, c.Abandon, c.PortCustomers,
    c.TransferPositions, c.LoadScenarios,
)  # fmt: skip
_NEW_KEYS = {
    "orders": {"plain_market_in_pre_open"},
    "settlement": {"methods", "final_correction_days"},
    "blocks": {"waits_for_opposite"},
}


def check_not_new(request: Request, command: c.Command) -> None:
    """Refuse a request that asks for something which the last release cannot do."""
    if any(fields.get("customer") for fields in (request.fields, *request.legs)):
        raise too_soon("A customer's code")
    if new := "A request_id" if request.fields.get("request_id") else _new_part(command):
        raise too_soon(new)


def check_venue_not_new(venue: Venue, insists: bool) -> None:
    """Refuse a venue file that shards of this release would take, and those of the last not."""
    if insists:
        raise too_soon("Insisting on a change")
    if "clearing" in venue.model_fields_set:
        raise too_soon("The table [clearing]")
    for code, contract in venue.contracts.items():
        for table, keys in _NEW_KEYS.items():
            for key in sorted(keys & getattr(contract, table).model_fields_set):
                raise too_soon(f"The key contracts.{code}.{table}.{key}")


def as_last_release(command: c.Command) -> c.Command:
    """Leave out the fields that the last release lacks."""
    record = COMMANDS.encode_as(c.CommandBatch([command]), _LAST_RELEASE)
    return COMMANDS.decode(record).messages[0]


def _new_part(command: c.Command) -> str:
    match command:
        case _ if isinstance(command, _NEW_COMMANDS):
            return "This action"
        case c.SuspendMember() | c.ReinstateMember() if command.by_clearer:
            return "A clearing member's use of this action"
        case c.GiveUp() | c.AnswerNotice() if command.trade_number or command.side is not None:
            return "Naming a trade or a side"
        case c.ApplyForBlock() if command.legs or command.give_up:
            return "A block trade with legs or a give_up"
        case c.OverridePrice(kind=PriceKind.FINAL):
            return "Correcting a final price"
        case c.LoadLink() if any(position.order_id for position in command.positions):
            return "A link position with an id"
    return ""
