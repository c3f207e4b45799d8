"""This route gives the margin of a portfolio before it is traded."""

from __future__ import annotations

from collections import Counter
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from zaraba.gateway.access.rights import Scope
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http.bodies import Body, Text
from zaraba.gateway.http.context import Caller, TheBackoffice, TheGateway
from zaraba.messages.values import Account, Reason
from zaraba.rulebook.accounts import Owner, check_customer
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import MAX_SYMBOL_LENGTH, is_strategy
from zaraba.rulebook.instruments.symbols import read_strategy, read_symbol
from zaraba.rulebook.numbers import MAX_LOTS

MAX_OUTRIGHTS = 200
router = APIRouter(tags=["reports"])


class Holding(Body):
    instrument: Annotated[str, Field(min_length=1, max_length=MAX_SYMBOL_LENGTH)]
    qty: int = Field(strict=True, ge=-MAX_LOTS, le=MAX_LOTS, description="negative if sold")


class WhatIf(Body):
    """Name any of `member`, `account` and `customer` to add the positions to that account's."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"positions": [{"instrument": "EY-2703", "qty": -5}]}]}
    )
    positions: list[Holding] = Field(max_length=MAX_OUTRIGHTS)
    member: Text | None = Field(None, description="by default your own")
    account: Literal["house", "customer"] | None = None
    customer: Text | None = None


class MarginChange(BaseModel):
    currency: str
    before: str
    after: str


@router.post("/margin/what-if")
async def what_if(
    body: WhatIf, caller: Caller, gateway: TheGateway, backoffice: TheBackoffice
) -> list[MarginChange]:
    """Get the initial margin in each currency, before and after some positions are added."""
    gateway.order_entry.rates.spend(caller)
    owner = None
    if body.member or body.account or body.customer:
        account = Account(body.account or ("customer" if body.customer else "house"))
        owner = Owner(body.member or caller.member, account, body.customer or "")
        _check_owner(gateway, gateway.scope(caller), owner)
    margins = await backoffice.what_if(owner, _outrights(gateway, body.positions))
    return [
        MarginChange(currency=currency, before=str(before), after=str(after))
        for currency, (before, after) in margins.items()
    ]


def _check_owner(gateway: Gateway, scope: Scope, owner: Owner) -> None:
    is_hidden = owner.account is Account.CUSTOMER and not scope.sees_customers
    if is_hidden or not scope.sees_member(owner.member):
        raise Refusal(Reason.NOT_PERMITTED, "You may not see that account.")
    if owner.member not in gateway.directory.members:
        raise Refusal(Reason.INVALID, f"There is no member {quoted(owner.member)}. Name one.")
    check_customer(owner.account, owner.customer)


def _outrights(gateway: Gateway, holdings: list[Holding]) -> dict[str, int]:
    lots: Counter[str] = Counter()
    for holding in holdings:
        text = gateway.market.symbol_for(holding.instrument)
        contract, symbol = read_symbol(gateway.market.venue, text)
        if is_strategy(symbol):
            for leg in read_strategy(contract, symbol).legs:
                lots[leg.instrument] += holding.qty * leg.ratio
        else:
            lots[symbol] += holding.qty
    if len(lots) > MAX_OUTRIGHTS:
        cause = f"That is {len(lots)} outrights with the strategies' legs. Give {MAX_OUTRIGHTS}"
        raise Refusal(Reason.INVALID, f"{cause} at most.")
    return lots
