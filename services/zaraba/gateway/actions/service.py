"""Carry out operators' and members' actions on a live market, and note each in the audit trail."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import nullcontext

from zaraba.api import Role, Trader
from zaraba.files.venues import rulebook_from
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.rights import require_contract, require_role, require_size
from zaraba.gateway.access.throttle import RateLimits
from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.actions.link import link_command
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import deciding_answer, is_standing, restated, route
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.orders.parsing import read_account
from zaraba.gateway.shards.dispatch import Dispatcher, check_answer, new_request
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.audit import Audit
from zaraba.messages.commands import LoadRulebook
from zaraba.messages.events import ActionApplied
from zaraba.messages.values import Account, Reason
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.rulebook.instruments.symbols import read_symbol
from zaraba.rulebook.members import member_of
from zaraba.rulebook.numbers import parse_lots
from zaraba.rulebook.settings.venue import check_change
from zaraba.storage.database import Database

# This starts the services of whichever of these shards are not running.
StartShards = Callable[[list[str]], Awaitable[None]]


class Operations:
    def __init__(
        self,
        market: MarketView,
        dispatcher: Dispatcher,
        database: Database,
        audit: Audit,
        now_ns: Callable[[], int],
        start_shards: StartShards,
        directory: Directory,
        rates: RateLimits,
    ) -> None:
        self._market = market
        self._dispatcher = dispatcher
        self._database = database
        self._audit = audit
        self._now_ns = now_ns
        self._start_shards = start_shards
        self._directory = directory
        self._rates = rates
        self._one_at_a_time = asyncio.Lock()
        # Where the other services are in this process, it waits for their part in an action.
        self.follow_through: Callable[[], Awaitable[None]] | None = None

    async def act(self, login: Trader, action: str, fields: Fields, reason: str = "") -> str:
        """Carry out an action from the catalogue, and return the shard's account of what it did."""
        fields = self._as_permitted(login, action, fields)
        asked = " ".join([action, *(f"{name}={value}" for name, value in fields.items())])
        outcome = "failed"
        try:
            # A standing action must not slip between a new shard's start and its catching up.
            async with self._one_at_a_time if is_standing(action, fields) else nullcontext():
                request = Request(
                    venue=self._market.venue,
                    fields=fields,
                    time_ns=self._now_ns(),
                    name=new_request(),
                )
                answers = await self._dispatcher.gather(*route(action, request))
                check_answer(event := deciding_answer(action, [answer.event for answer in answers]))
                assert isinstance(event, ActionApplied), f"{action} was answered with {event}"
                outcome = event.description
                if is_standing(action, fields):
                    entry = [action, dict(fields)]
                    await self._database.change("standing", lambda old: [*(old or []), entry])
                if self.follow_through is not None and login.role is Role.OPERATOR:
                    await self.follow_through()
                return outcome
        except Refusal as refusal:
            outcome = f"refused, {refusal.reason}: {refusal.message}"
            raise
        finally:
            text = f"{asked}: {outcome}" + (f" Reason: {reason}" if reason else "")
            self._audit.note("action", login.name, text, fields.get("instrument", ""))

    def _as_permitted(self, login: Trader, action: str, fields: Fields) -> Fields:
        """Check the login's rights, and return the fields that the action is to be built from.

        A member can act in its own name only. Members that are named must exist, so that a
        misspelling is not taken for a real one.
        """
        entry = ACTIONS[action]
        roles = [Role(name) for name in entry.roles]
        is_own = entry.master_may_use_on_own_member and fields.get("member") == login.member
        require_role(login, [*roles, Role.MASTER] if is_own else roles)
        for name in fields.keys() & {"member", "counterparty"}:
            self._directory.member(member_of(fields[name]))
        if Role.OPERATOR in roles:
            return fields
        self._rates.spend(login)
        is_house_only = login.role is Role.MARKET_MAKER and self._market.venue.has_market_making
        if is_house_only and read_account(fields) is Account.CUSTOMER:
            raise Refusal(Reason.NOT_PERMITTED, "A market maker's login acts for the house only.")
        if entry.checks_contract:
            symbol = self._market.symbol_for(fields.get("instrument", ""))
            require_contract(login, read_symbol(self._market.venue, symbol)[0].code)
            fields = {**fields, "instrument": symbol}
        if entry.checks_size:
            require_size(login, parse_lots(fields.get("qty", "")))
        for_any_desk = entry.covers_every_desk and login.role in (Role.MASTER, Role.CLEARING)
        return {**fields, "trader": login.member if for_any_desk else login.name}

    async def load_link(self, login: Trader, positions: Sequence[Fields]) -> str:
        require_role(login, (Role.OPERATOR,))
        routed = link_command(self._market.venue, positions, self._now_ns(), new_request())
        for position in positions:
            self._directory.member(position["member"])
        event = (await self._dispatcher.ask(*routed))[0].event
        assert isinstance(event, ActionApplied), f"a link file was answered with {event}"
        self._audit.note("action", login.name, f"link: {event.description}")
        return event.description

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
        """Load a rulebook into every shard, starting any shards that it adds.

        This is safe to repeat, which is how a change that a crash cut short is finished.
        """
        async with self._one_at_a_time:
            check_change(self._market.venue, rulebook.venue)
            shards = rulebook.venue.shards
            await self._start_shards(shards)
            await self._database.set(venue=rulebook.text)
            new = [shard for shard in shards if not self._market.views[shard].market_data.periods]
            load = LoadRulebook(
                time_ns=self._now_ns(),
                request=new_request(),
                venue=rulebook.text,
                holidays=rulebook.holidays,
            )
            standing = await self._database.setting("standing") or []
            missed = restated(rulebook.venue, standing, load.time_ns)
            # One record holds both, so a new shard never has the rules without standing actions.
            await self._dispatcher.send({shard: [load, *missed] for shard in new} if missed else {})
            await self._dispatcher.ask(shards, load)
            self._market.venue = rulebook.venue
