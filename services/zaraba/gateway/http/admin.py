"""These routes carry out the operator's actions, and members' actions other than orders."""

import asyncio
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter
from pydantic import Field, create_model

from zaraba.api import Reach
from zaraba.gateway.access.member_file import on_line
from zaraba.gateway.actions.catalogue import ACTIONS, FIELDS, Action
from zaraba.gateway.actions.price_checks import check_price
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import Caller, Operator, TheBackoffice, TheGateway
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import format_time, parse_time
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.settings.venue import EVERY_CONTRACT

router = APIRouter(tags=["actions"])
Outcome = dict[str, str | bool]


@dataclass(frozen=True)
class ChangedKey:
    key: str
    old: str
    new: str
    effect: str


@dataclass(frozen=True)
class VenueObjection:
    message: str
    may_insist: bool


@dataclass(frozen=True)
class VenueOutcome:
    """This says what a venue file did or, in a dry run, would do.

    `objections` are what it is refused for, or what you insisted on.
    """

    done: str
    is_refused: bool
    keys: list[ChangedKey]
    effects: list[str]
    objections: list[VenueObjection]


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


@router.post("/admin/load-scenarios")
async def load_scenarios(
    body: bodies.ScenarioFile, caller: Operator, gateway: TheGateway
) -> Outcome:
    """Replace the scenarios for value at risk. A fault in any row refuses them all."""
    rows = await asyncio.to_thread(lambda: [row.texts() for row in body.rows])
    return (await gateway.operations.load_scenarios(caller, rows, body.request_id or "")).as_json()


@router.post("/admin/check-prices")
async def check_prices(body: bodies.PriceFile, _: Operator, gateway: TheGateway) -> dict[str, str]:
    """Check rows of prices as far as can be done without setting any."""
    for row in body.rows:
        with on_line(row.line):
            check_price(gateway.market, row.kind, row.texts("line", "kind"))
        await asyncio.sleep(0)  # A file can be long, and traders are waiting.
    return {"done": "No fault was found. Nothing has changed."}


@router.put("/admin/venue")
async def change_venue(
    body: bodies.VenueFile, caller: Operator, gateway: TheGateway, backoffice: TheBackoffice
) -> VenueOutcome:
    """Put a changed venue file in force, unless it would damage what is open in the market."""
    review = await gateway.operations.change_venue(
        caller, body.text, backoffice.positions, body.dry_run, body.insist
    )
    is_refused = bool(review.refusals(body.insist))
    done = f"The rules of {gateway.market.venue.name} are loaded."
    if body.dry_run:
        done = f"This file would be {'refused' if is_refused else 'loaded'}. Nothing has changed."
    keys = [
        ChangedKey(key, old, new, effect.value if effect else "is added or removed whole")
        for key, old, new, effect in review.differences
    ]
    objections = [VenueObjection(*found) for found in review.objections]
    return VenueOutcome(done, is_refused, keys, review.effects, objections)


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
