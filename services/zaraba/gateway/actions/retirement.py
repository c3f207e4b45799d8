"""Retire a member, once it has nothing open."""

from __future__ import annotations

import asyncio

from zaraba.api import Member
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.actions.service import ReadPositions
from zaraba.gateway.gateway import HEARTBEAT_SECONDS, Gateway
from zaraba.gateway.shards.dispatch import new_request
from zaraba.messages.commands import Ping, Selection
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.live_market import counted


async def retire(gateway: Gateway, code: str, positions: ReadPositions) -> Member:
    was_retired = gateway.directory.member(code).retired
    if not gateway.dispatcher.uses_envelopes:
        cause = "Retirement needs every gateway to run this release. Finish the upgrade first."
        raise Refusal(Reason.UNAVAILABLE, cause)
    await _check_nothing_open(gateway, code, positions)
    member = await gateway.directory.change_member(code, retired=True)
    # An order may have been on its way meanwhile, so the check is made again behind the shut door.
    try:
        if gateway.claims.has_rivals:
            await asyncio.sleep(2 * HEARTBEAT_SECONDS)
        await _check_nothing_open(gateway, code, positions)
    except Exception:
        await gateway.directory.change_member(code, retired=was_retired)
        raise
    return member


async def _check_nothing_open(gateway: Gateway, code: str, positions: ReadPositions) -> None:
    market, scope = gateway.market, Scope(frozenset([code]))
    # Once each shard has answered, this gateway has seen all that came before.
    await gateway.dispatcher.ask(market.venue.shards, Ping(0, new_request()))
    blocks = [
        block
        for block in market.applications(Scope(None))
        if code in map(member_of, (block.trader, block.counterparty, block.give_up))
    ]
    counts = {
        "resting order": len(market.live_orders(scope, Selection())),
        "unanswered notice": len(market.notices(scope)) + len(blocks),
        "position": sum(held.member == code for held in await positions()),
    }
    if open_now := [counted(count, name) for name, count in counts.items() if count]:
        cause = f"{code} cannot retire while it has {' and '.join(open_now)}."
        raise Refusal(Reason.INVALID, cause)
