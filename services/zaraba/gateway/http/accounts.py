"""These routes list accounts, their positions and their limits, within each login's scope."""

from __future__ import annotations

import asyncio
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import TypeAdapter

from zaraba.api import AccountLimit, AccountStatus, Position, Role, Trader
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http.context import Caller, TheBackoffice, TheGateway
from zaraba.gateway.shards.dispatch import new_request
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages.commands import Limit, MeasureLimits
from zaraba.messages.events import ActionApplied
from zaraba.messages.values import Account, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.money import EXACT, money_text, worth

router = APIRouter(tags=["accounts"])
MEASURES_A_SECOND = 10  # Each puts a command on the log, ahead of orders.
Offset = Annotated[int, Query(ge=0, description="how many rows to pass over")]
PageSize = Annotated[int, Query(ge=1, le=1000, description="the most rows to give")]
_POSITIONS = TypeAdapter(list[Position])


@router.get("/positions")
async def list_positions(
    caller: Caller, gateway: TheGateway, backoffice: TheBackoffice
) -> list[Position]:
    """List gross positions. They are held by members' accounts rather than by traders."""
    scope = gateway.scope(caller)
    header, *rows = await backoffice.report("positions", scope.members, date.min, date.max)
    named = [{k: v for k, v in zip(header, row, strict=True) if v != ""} for row in rows]
    return [
        _at_last_trade(gateway.market, held)
        for held in _POSITIONS.validate_python(named)
        if scope.sees_customers or held.account is Account.HOUSE
    ]


@router.get("/accounts")
async def list_accounts(
    caller: Caller,
    gateway: TheGateway,
    member: str | None = None,
    offset: Offset = 0,
    limit: PageSize = 1000,
) -> list[AccountStatus]:
    """List the accounts that have been opened, closed, or set to offset by themselves."""
    scope = _scope(gateway, caller, member)
    found = {
        owner: settings
        for view in gateway.market.views.values()
        for owner, settings in view.accounts.items()
        if scope.sees_member(owner.member)
        and (scope.sees_customers or owner.account is Account.HOUSE)
    }
    return [
        AccountStatus(*owner, found[owner].is_open, bool(found[owner].offsets))
        for owner in sorted(found)[offset : offset + limit]
    ]


@router.get("/limits")
async def list_limits(
    caller: Caller,
    gateway: TheGateway,
    member: str | None = None,
    offset: Offset = 0,
    limit: PageSize = 1000,
) -> list[AccountLimit]:
    """List credit and position limits, with what is used of each. The lowest of several holds."""
    scope = _scope(gateway, caller, member)
    found = {
        (one.member, one.customer, shard, one.contract, one.setter): one
        for shard, view in gateway.market.views.items()
        for one in view.limits.values()
        if scope.sees_member(one.member) and (scope.sees_customers or not one.customer)
    }
    page = sorted(found)[offset : offset + limit]
    if page:
        gateway.measures.spend(replace(caller, max_rate=MEASURES_A_SECOND))
    keys = {shard: [key for key in page if key[2] == shard] for shard in {key[2] for key in page}}
    answers = await asyncio.gather(
        *(_measure(gateway, shard, [found[key] for key in own]) for shard, own in keys.items())
    )
    used = {
        key: amount
        for own, amounts in zip(keys.values(), answers, strict=True)
        for key, amount in zip(own, amounts, strict=True)
    }
    rows = []
    for key in page:
        amount, taken = Decimal(found[key].amount), used[key]
        left = None if taken is None else max(EXACT.subtract(amount, taken), Decimal(0))
        rows.append(AccountLimit(*key, amount, taken, left))
    return rows


def _scope(gateway: Gateway, caller: Trader, member: str | None) -> Scope:
    """A master login sets the limits of those that its member clears for, so it sees them too."""
    login = replace(caller, role=Role.CLEARING) if caller.role is Role.MASTER else caller
    scope = gateway.scope(login)
    if member is None:
        return scope
    return replace(scope, members=frozenset([member] if scope.sees_member(member) else []))


async def _measure(gateway: Gateway, shard: str, limits: list[Limit]) -> list[Decimal | None]:
    gateway.dispatcher.check_answering(shard)
    try:
        command = MeasureLimits(gateway.now_ns(), new_request(), limits)
        ((event, _),) = await gateway.dispatcher.ask([shard], command)
    except Refusal:
        cause = f"Shard {shard} did not say what is used of its limits. Ask again shortly."
        raise Refusal(Reason.UNAVAILABLE, cause) from None
    assert isinstance(event, ActionApplied), f"a measure was answered with {event}"
    return [Decimal(result.value) if result.value else None for result in event.results]


def _at_last_trade(market: MarketView, held: Position) -> Position:
    """A cross pair keeps clearing's figure, since its profit is converted at a settlement price."""
    contract = market.venue.contracts[contract_code(held.instrument)]
    view = market.views[contract.shard]
    book = view.mirror.books.by_symbol.get(held.instrument)
    day = view.market_data.figures.get(held.instrument)
    if contract.converted_by or held.average_price is None or not (book and day):
        return held
    if day.last is None:
        return held
    net, decimals = held.long - held.short, book.instrument.decimals
    average = Fraction(held.average_price) * 10**decimals
    per_unit = Fraction(worth(net, decimals, contract.multiplier))
    if held.unrealised is None or not net:
        profit = (day.last - average) * per_unit
    else:
        # The average is rounded, but clearing's mark is a whole price, so it can be found exactly.
        mark = round(average + Fraction(held.unrealised) / per_unit)
        profit = Fraction(held.unrealised) + (day.last - mark) * per_unit
    return replace(held, unrealised=Decimal(money_text(EXACT.scaleb(round(profit * 10_000), -4))))
