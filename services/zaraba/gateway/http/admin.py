"""These routes carry out the operator's actions, and members' actions other than orders."""

from typing import Any

from fastapi import APIRouter
from pydantic import Field, create_model

from zaraba.api import Reach
from zaraba.gateway.actions.catalogue import ACTIONS, FIELDS, Action
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import Caller, Operator, TheBackoffice, TheGateway
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import format_time, parse_time
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.settings.venue import EVERY_CONTRACT

router = APIRouter(tags=["actions"])
Outcome = dict[str, str | bool]


def _add_route(name: str, action: Action) -> None:
    fields: dict[str, Any] = {
        n: (bodies.Number, Field(description=FIELDS[n])) for n in action.required
    }
    optional = (*action.optional, "id") if action.may_omit_id else action.optional
    fields |= {n: (bodies.Number | None, Field(None, description=FIELDS[n])) for n in optional}
    if action.has_legs:
        fields["legs"] = (list[bodies.BlockLeg] | None, Field(None, description="of a combination"))
    if "rate" in fields:  # A month of daily rates is longer than other fields.
        fields["rate"] = (bodies.LongText | float | None, Field(None, description=FIELDS["rate"]))
    model = create_model(name.title(), __base__=bodies.Action, **fields)

    async def act(body: bodies.Action, caller: Caller, gateway: TheGateway) -> Outcome:
        reason = "" if "reason" in (*action.required, *action.optional) else body.reason or ""
        fields = body.texts("legs", "reason") if reason else body.texts("legs")
        legs = [leg.texts() for leg in getattr(body, "legs", None) or ()]
        return (await gateway.operations.perform(caller, name, fields, str(reason), legs)).as_json()

    act.__annotations__["body"] = model
    router.post(action.path(name), name=name, summary=action.purpose.capitalize())(act)


for _name, _action in ACTIONS.items():
    _add_route(_name, _action)


@router.get("/admin/reach")
async def get_reach(
    _: Operator, gateway: TheGateway, instrument: str = "", member: str | None = None
) -> Reach:
    """Count the resting orders that a halt, or the suspension of a member, would affect."""
    market, fields = gateway.market, {"instrument": instrument.removeprefix(EVERY_CONTRACT)}
    return market.reach(market.selection(fields), member)


@router.post("/admin/link")
async def load_link(body: bodies.LinkFile, caller: Operator, gateway: TheGateway) -> Outcome:
    """Load positions from a linked exchange.

    The same positions are loaded only once, however often they are sent.
    """
    done = await gateway.operations.load_link(caller, body.positions, body.request_id or "")
    return done.as_json()


@router.put("/admin/venue")
async def change_venue(
    body: bodies.VenueFile, caller: Operator, gateway: TheGateway
) -> dict[str, str]:
    """Put a changed venue file in force. Resting orders are kept."""
    return {"done": await gateway.operations.change_venue(caller, body.text)}


@router.post("/admin/clock")
async def move_clock(
    body: bodies.ClockMove, caller: Operator, gateway: TheGateway, backoffice: TheBackoffice
) -> dict[str, str]:
    """Move a test market's clock forward. The answer comes once everything due has happened."""
    await backoffice.move_clock(read_time(gateway, body.time))
    done = f"The time is {format_time(gateway.now_ns(), gateway.market.venue.zone)}."
    gateway.audit.note("action", caller.name, f"clock: {done}")
    return {"done": done}


def read_time(gateway: Gateway, text: str) -> int:
    try:
        return parse_time(text, gateway.market.venue.zone)
    except ValueError as error:
        raise Refusal(Reason.INVALID, f"{quoted(text)} {error}.") from None
