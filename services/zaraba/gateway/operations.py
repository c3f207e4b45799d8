"""The operator's actions on a live market, each with a line in the audit trail."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable

from zaraba.api import Role, Trader
from zaraba.gateway.actions import OPERATOR_ACTIONS, Request, is_standing, restated
from zaraba.gateway.audit import Audit
from zaraba.gateway.database import Database
from zaraba.gateway.dispatch import Dispatcher, new_request
from zaraba.gateway.fields import Fields
from zaraba.gateway.market import Market
from zaraba.gateway.rights import require_role
from zaraba.messages.commands import LoadRulebook
from zaraba.messages.events import ActionApplied
from zaraba.messages.values import Reason
from zaraba.rulebook.calendars import Rulebook
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.rulebook.loading import rulebook_from
from zaraba.rulebook.venue import check_change

# Starts the services of whichever of these shards are not running.
StartShards = Callable[[list[str]], Awaitable[None]]


class Operations:
    def __init__(
        self,
        market: Market,
        dispatcher: Dispatcher,
        database: Database,
        audit: Audit,
        now_ns: Callable[[], int],
        start_shards: StartShards,
    ) -> None:
        self._market = market
        self._dispatcher = dispatcher
        self._database = database
        self._audit = audit
        self._now_ns = now_ns
        self._start_shards = start_shards
        self._one_at_a_time = asyncio.Lock()

    async def act(self, login: Trader, action: str, fields: Fields, reason: str = "") -> str:
        """Carry out one of OPERATOR_ACTIONS, and say what it did."""
        own_kill_switch = action == "suspend" and fields.get("member") == login.member
        require_role(login, (Role.OPERATOR, Role.MASTER) if own_kill_switch else (Role.OPERATOR,))
        asked = " ".join([action, *(f"{name}={value}" for name, value in fields.items())])
        outcome = "failed"
        try:
            async with self._one_at_a_time:
                request = Request(self._market.venue, fields, self._now_ns(), new_request())
                event = (await self._dispatcher.ask(*OPERATOR_ACTIONS[action](request)))[0].event
                assert isinstance(event, ActionApplied), f"{action} was answered with {event}"
                outcome = event.description
                if is_standing(action, fields):
                    standing = await self._database.setting("standing") or []
                    await self._database.set(standing=[*standing, [action, dict(fields)]])
                return outcome
        except Refusal as refusal:
            outcome = f"refused, {refusal.reason}: {refusal.message}"
            raise
        finally:
            text = f"{asked}: {outcome}" + (f" Reason: {reason}" if reason else "")
            self._audit.note("action", login.name, text, fields.get("instrument", ""))

    async def change_venue(self, login: Trader, text: str) -> str:
        require_role(login, (Role.OPERATOR,))
        try:
            rulebook = rulebook_from(text)
        except InputError as error:
            raise Refusal(Reason.INVALID, str(error)) from None
        await self.put_in_force(rulebook)
        self._audit.note("action", login.name, "loaded a venue file")
        return f"The rules of {rulebook.venue.name} are loaded."

    async def put_in_force(self, rulebook: Rulebook) -> None:
        """Safe to repeat, which is how a change that a crash cut short is finished."""
        async with self._one_at_a_time:
            check_change(self._market.venue, rulebook.venue)
            await self._database.set(venue=rulebook.text)
            shards = rulebook.venue.shards
            await self._start_shards(shards)
            new = [shard for shard in shards if not self._market.views[shard].market_data.periods]
            load = LoadRulebook(self._now_ns(), new_request(), rulebook.text, rulebook.holidays)
            standing = await self._database.setting("standing") or []
            missed = restated(rulebook.venue, standing, load.time_ns)
            # In one record, so that a new shard never has the rules without what it missed.
            await self._dispatcher.send({shard: [load, *missed] for shard in new} if missed else {})
            await self._dispatcher.ask(shards, load)
            self._market.venue = rulebook.venue
