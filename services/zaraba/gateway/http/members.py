"""These routes list and change members and their traders."""

from __future__ import annotations

import asyncio
import json
from dataclasses import dataclass, replace
from typing import Any

from fastapi import APIRouter

from zaraba.api import Member, Role, Trader
from zaraba.gateway.access.member_file import Entry, load_member_file, on_line
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.access.rights import TRADING_ROLES, require_role
from zaraba.gateway.actions.retirement import retire
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import Caller, Operator, TheBackoffice, TheGateway
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import member_of

router = APIRouter(tags=["members"])


@dataclass(frozen=True)
class Credentials:
    """The password is shown this once, and cannot be read again."""

    trader: str
    password: str


@router.get("/me")
async def get_me(caller: Caller) -> Trader:
    return caller


@router.put("/me/replacement")
async def nominate_replacement(
    body: bodies.Replacement, caller: Caller, gateway: TheGateway
) -> Trader:
    """Name the colleague who takes over your orders if your FIX connection ends."""
    require_role(caller, TRADING_ROLES)
    gateway.order_entry.rates.spend(caller)
    trader = await gateway.directory.change_trader(caller.name, replacement=body.trader)
    gateway.audit.note("action", caller.name, f"nominate {body.trader or 'nobody'} as replacement")
    return trader


@router.put("/me/password")
async def change_own_password(
    body: bodies.Password, caller: Caller, gateway: TheGateway
) -> Credentials:
    return await _set_password(gateway, caller, caller.name, body.password)


@router.get("/members")
async def list_members(caller: Caller, gateway: TheGateway) -> list[Member]:
    scope, members = gateway.scope(caller), gateway.directory.members
    seen = [members[code] for code in sorted(members) if scope.sees_member(code)]
    return [
        replace(member, suspended_from=gateway.market.suspended_from(member.code))
        for member in seen
    ]


@router.post("/members", status_code=201)
async def add_member(body: bodies.NewMember, caller: Operator, gateway: TheGateway) -> Member:
    member = await gateway.directory.add_member(**body.texts())
    gateway.audit.note("action", caller.name, f"add member {body.texts()}")
    await gateway.name_clearers()
    return member


@router.patch("/members/{code}")
async def change_member(
    code: str, body: bodies.MemberChange, caller: Operator, gateway: TheGateway
) -> Member:
    member = await gateway.directory.change_member(code, **body.texts())
    gateway.audit.note("action", caller.name, f"change member {code} {body.texts()}")
    await gateway.name_clearers()
    return replace(member, suspended_from=gateway.market.suspended_from(code))


@router.post("/members/{code}/retire")
async def retire_member(
    code: str, caller: Operator, gateway: TheGateway, backoffice: TheBackoffice
) -> Member:
    """End a membership, and keep its history.

    The member must have no orders, positions or unanswered notices, and clear for nobody else.
    """
    member = await retire(gateway, code, backoffice.positions)
    gateway.audit.note("action", caller.name, f"retire member {code}")
    return replace(member, suspended_from=gateway.market.suspended_from(code))


@router.post("/members/{code}/reinstate")
async def reinstate_member(code: str, caller: Operator, gateway: TheGateway) -> Member:
    """Take a retired member back, with its logins as they were."""
    member = await gateway.directory.change_member(code, retired=False)
    gateway.audit.note("action", caller.name, f"reinstate retired member {code}")
    return replace(member, suspended_from=gateway.market.suspended_from(code))


@router.post("/admin/load-members")
async def load_members(
    body: bodies.MemberFile, caller: Operator, gateway: TheGateway
) -> list[Credentials]:
    """Add or change all of these members and traders, or none. New traders get passwords."""
    members, traders = [], []
    for row in body.rows:
        members.append(
            Entry(row.line, row.member, row.texts("line", "member", "trader", "settings"))
        )
        with on_line(row.line):
            settings = _settings(gateway, row.settings) if row.settings else {}
            if settings and not row.trader:
                cause = f"There is no trader for its {' and '.join(sorted(settings))}. Name one."
                raise Refusal(Reason.INVALID, cause)
        if name := row.trader:
            name = name if member_of(name) == row.member else f"{row.member}.{name}"
            traders.append(Entry(row.line, name, settings))
    loaded = await load_member_file(gateway.directory, members, traders)
    for kind, entries in (("member", loaded.members), ("trader", loaded.traders)):
        for _, name, settings in entries:
            gateway.audit.note("action", caller.name, f"load {kind} {name} {json.dumps(settings)}")
    await gateway.name_clearers()
    return [Credentials(name, password) for name, password in loaded.passwords.items()]


@router.get("/traders")
async def list_traders(caller: Caller, gateway: TheGateway) -> list[Trader]:
    scope, traders = gateway.scope(caller), gateway.directory.traders
    return [traders[name] for name in sorted(traders) if scope.sees(name)]


@router.post("/traders", status_code=201)
async def add_trader(body: bodies.NewTrader, caller: Operator, gateway: TheGateway) -> Credentials:
    settings = {"role": Role.TRADER} | _settings(gateway, body)
    password, password_hash = await asyncio.to_thread(new_password, body.password)
    await gateway.directory.add_trader(body.name, password_hash=password_hash, **settings)
    gateway.audit.note(
        "action",
        caller.name,
        f"add trader {body.model_dump_json(exclude={'password'}, exclude_unset=True)}",
    )
    return Credentials(body.name, password)


@router.patch("/traders/{name}")
async def change_trader(
    name: str, body: bodies.TraderChange, caller: Operator, gateway: TheGateway
) -> Trader:
    trader = await gateway.directory.change_trader(name, **_settings(gateway, body))
    gateway.audit.note(
        "action", caller.name, f"change trader {name} {body.model_dump_json(exclude_unset=True)}"
    )
    return trader


@router.put("/traders/{name}/password")
async def reset_password(
    name: str, body: bodies.Password, caller: Operator, gateway: TheGateway
) -> Credentials:
    return await _set_password(gateway, caller, name, body.password)


async def _set_password(
    gateway: Gateway, caller: Trader, name: str, chosen: str | None
) -> Credentials:
    password, password_hash = await asyncio.to_thread(new_password, chosen)
    await gateway.directory.change_trader(name, password_hash)
    gateway.audit.note("action", caller.name, f"set the password of {name}")
    return Credentials(name, password)


def _settings(gateway: Gateway, body: bodies.TraderChange) -> dict[str, Any]:
    """Contracts are spelt as the venue has them, since rights are checked by that spelling."""
    settings, venue = body.changes(), gateway.market.venue
    if body.contracts:
        settings["contracts"] = tuple(venue.contract(code).code for code in body.contracts)
    return settings
