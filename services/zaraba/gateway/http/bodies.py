"""These are the request bodies. An unknown key is an error, since it may be a misspelt price."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictFloat, StrictInt

from zaraba.api import AlertState, Role
from zaraba.files.scenarios import MAX_SCENARIO_ROWS
from zaraba.gateway.access.member_file import MAX_MEMBER_ROWS
from zaraba.gateway.access.passwords import MAX_LENGTH
from zaraba.gateway.actions.catalogue import FIELDS
from zaraba.rulebook.numbers import MAX_LOTS

# Empty text is refused, so that an empty price cannot be taken for a market order.
Text = Annotated[str, Field(min_length=1, max_length=MAX_LENGTH)]
LongText = Annotated[str, Field(min_length=1, max_length=1000)]
# The gateway reads numbers from their text, so that every protocol refuses the same ones.
Number = Text | StrictInt | StrictFloat
_SELF_MATCH = "cancel_incoming, cancel_resting or cancel_both"


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")

    def texts(self, *left_out: str) -> dict[str, str]:
        values = self.model_dump(exclude=set(left_out), exclude_none=True)
        return {name: str(value) for name, value in values.items()}


class NewOrder(Body):
    """Leave out `price` for a market order. Retrying with the same `id` makes no second order."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"id": "a1", "instrument": "EY-2703", "side": "buy", "qty": 5, "price": "99.500"}
            ]
        }
    )
    id: Text
    instrument: Text
    side: Text = Field(description="buy or sell")
    qty: Number
    price: Number | None = None
    tif: Text | None = Field(None, description="day (the default), gtc, gis, ic or cv")
    expire: Text | None = Field(None, description="the last date of a gtc order")
    account: Text | None = Field(None, description="house (the default) or customer")
    customer: Text | None = Field(None, description=FIELDS["customer"])
    give_up: Text | None = Field(None, description="the member that its fills are given up to")
    min_qty: Number | None = Field(None, description="the least that must trade on arrival")
    trigger: Number | None = Field(None, description="makes it a stop order")
    display_qty: Number | None = Field(None, description="makes it an iceberg that shows this much")
    post_only: bool | None = Field(None, description="cancel it rather than trade on arrival")
    self_match: Text | None = Field(None, description=_SELF_MATCH)
    type: Text | None = Field(None, description="mm, for a market maker's order; or loss_cut")
    oco: Text | None = Field(
        None, description="the id of the first order of a one-cancels-the-other pair"
    )
    on_open: bool | None = Field(None, description="makes a market order one for the opening")


class Revision(Body):
    qty: Number | None = Field(None, description="the new open quantity")
    price: Number | None = None
    expire: Text | None = Field(None, description="the new last date of a gtc order")
    instrument: Text | None = Field(None, description="needed only if the id is live in two shards")


class NamedRevision(Revision):
    id: Text


class Cancel(Body):
    id: Text
    instrument: Text | None = None
    trader: Text | None = None


class Quote(Body):
    """A quote replaces your last one in its instrument. Its orders are ID.bid and ID.offer."""

    id: Text
    instrument: Text
    bid: Number | None = Field(None, description="leave it out to withdraw that side")
    bid_qty: Number | None = None
    offer: Number | None = None
    offer_qty: Number | None = None
    account: Text | None = None
    customer: Text | None = Field(None, description=FIELDS["customer"])
    self_match: Text | None = Field(None, description=_SELF_MATCH)


class Selection(Body):
    contract: Text | None = None
    month: Text | None = Field(None, description="YYMM; takes in its series and strategies")
    instrument: Text | None = None
    option_class: Text | None = Field(None, description="call or put")


class Pull(Selection):
    """Each field narrows the mass cancel. With no fields, all of your orders are cancelled."""

    side: Text | None = None
    ids: Annotated[list[Text], Field(min_length=1, max_length=1000)] | None = None
    trader: Text | None = Field(None, description="for a master or an operator")
    member: Text | None = Field(None, description="for a master or an operator")


class Replacement(Body):
    trader: Text | None


class Password(Body):
    password: Text | None = Field(None, description="leave it out for a random one")


class MemberChange(Body):
    name: Text | None = None
    clearing_member: Text | None = Field(None, description="by default it clears for itself")


class NewMember(MemberChange):
    code: Text


class TraderChange(Body):
    """Only the keys that you give are changed. Null removes a `contracts` or `max_qty` limit."""

    role: Role = Role.TRADER
    contracts: Annotated[tuple[Text, ...], Field(max_length=1000)] | None = None
    max_qty: Annotated[int, Field(ge=1, le=MAX_LOTS)] | None = None
    max_rate: Annotated[int, Field(ge=1, le=10**7)] = 0
    enabled: bool = True

    def changes(self) -> dict[str, Any]:
        return {
            name: getattr(self, name)
            for name in self.model_fields_set & set(TraderChange.model_fields)
        }


class NewTrader(TraderChange, Password):
    name: Text = Field(description="MEMBER or MEMBER.DESK")


class MemberRow(MemberChange):
    """A row adds or changes a member, and one of its traders if it names one."""

    line: int = Field(description="its line in the file, which a refusal names")
    member: Text
    trader: Text | None = Field(None, description="MEMBER.DESK, or the desk alone")
    settings: TraderChange | None = Field(None, description="of the trader")


class MemberFile(Body):
    rows: Annotated[list[MemberRow], Field(max_length=MAX_MEMBER_ROWS)]


class PriceRow(Body):
    line: int = Field(description="its line in the file, which a refusal names")
    instrument: Text
    price: Number | None = None
    kind: Literal["reference", "base", "daily", "closing", "final"] = "reference"
    reason: Text | None = None


class PriceFile(Body):
    rows: list[PriceRow]


class Action(Body):
    reason: Text | None = Field(None, description="for the audit trail")
    request_id: Text | None = Field(None, description=FIELDS["request_id"])


class BlockLeg(Body):
    """A leg is a further order of a block trade in several instruments."""

    id: Number
    instrument: Text
    side: Text = Field(description="your side: buy or sell")
    qty: Number
    price: Number


class AlertChange(Body):
    state: AlertState
    note: LongText | None = Field(None, description="needed to close it")


class VenueFile(Body):
    text: Annotated[str, Field(min_length=1)]
    dry_run: bool = Field(False, description="only say what it would do")
    insist: bool = Field(False, description="go ahead where a refusal says that you may")


class LinkFile(Body):
    positions: list[dict[Text, Text]] = Field(
        description="date, member, account, customer, instrument, side, qty, price, direction, id"
    )
    request_id: Text | None = Field(None, description=FIELDS["request_id"])


class ScenarioRow(Body):
    """A row is one contract's move in one scenario."""

    line: int = Field(description="its line in the file, which a refusal names")
    scenario: Text
    contract: Text
    price_percent: Number
    kind: Text | None = Field(None, description="historical (the default) or stress")
    volatility_points: Number | None = Field(None, description="added to implied volatility")


class ScenarioFile(Body):
    rows: Annotated[list[ScenarioRow], Field(max_length=MAX_SCENARIO_ROWS)]
    request_id: Text | None = Field(None, description=FIELDS["request_id"])


class ClockMove(Body):
    time: Text = Field(description="ISO 8601; the venue's time unless it has an offset")


def explain(errors: list[Any]) -> str:
    """Put pydantic's errors in one sentence. The input is left out, since it may be a password."""
    causes = []
    for error in errors[:5]:
        field = ".".join(map(str, error["loc"])).removeprefix("body.")
        causes.append(f"{field[:100]}: {error['msg']}")
    return "; ".join(causes) + "."
