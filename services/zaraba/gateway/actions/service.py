"""Carry out operators' and members' actions on a live market, and note each in the audit trail."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import nullcontext, suppress
from copy import copy
from dataclasses import replace

from zaraba.api import Position, Role, Trader
from zaraba.files.venues import rulebook_from
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.rights import require_contract, require_role, require_size
from zaraba.gateway.access.throttle import RateLimits
from zaraba.gateway.actions.authority import asked_by_member
from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.actions.link import link_command
from zaraba.gateway.actions.request import Request, Routed
from zaraba.gateway.actions.routing import (
    answer_to,
    deciding_answer,
    is_standing,
    request_ids,
    restated,
    route,
)
from zaraba.gateway.actions.scenarios import scenario_command
from zaraba.gateway.actions.standing import with_entry
from zaraba.gateway.actions.upgrade import as_last_release, check_not_new, check_venue_not_new
from zaraba.gateway.actions.venue_change import (
    live_market,
    missed_by_contracts,
    with_added_holidays,
)
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.orders.parsing import read_account
from zaraba.gateway.shards.dispatch import Dispatcher, check_answer, new_request
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.audit import Audit
from zaraba.messages.commands import AnswerNotice, Command, LoadRulebook, Ping
from zaraba.messages.events import ActionApplied, Event
from zaraba.messages.values import Account, Reason
from zaraba.outcome import Done
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.rulebook.instruments.symbols import read_symbol
from zaraba.rulebook.members import member_of
from zaraba.rulebook.numbers import parse_lots
from zaraba.rulebook.settings.change_review import ChangeReview, review_change
from zaraba.rulebook.settings.venue import check_change
from zaraba.storage.database import Database

# This starts the services of whichever of these shards are not running.
StartShards = Callable[[list[str]], Awaitable[None]]
ReadPositions = Callable[[], Awaitable[Sequence[Position]]]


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

    async def act(self, login: Trader, action: str, fields: Fields) -> str:
        """Carry out an action for FIX or the simulator, and return the sentence alone."""
        return await self.perform(login, action, fields)

    async def perform(
        self,
        login: Trader,
        action: str,
        fields: Fields,
        reason: str = "",
        legs: Sequence[Fields] = (),
    ) -> Done:
        """Carry out an action from the catalogue, and return the shard's account of what it did."""
        given, fields = fields, self._as_permitted(login, action, fields)
        permitted_legs = [self._within_rights(login, action, leg) for leg in legs]
        parts = [f"{name}={value}" for one in (fields, *legs) for name, value in one.items()]
        asked = " ".join([action, *parts])
        outcome = "failed"
        try:
            # A standing action must not slip between a new shard's start and its catching up.
            async with self._one_at_a_time if is_standing(action, fields) else nullcontext():
                request = self._request(fields, permitted_legs)
                shards, command = route(action, request)
                if isinstance(command, AnswerNotice) and command.accepts:
                    _add_rights(command, login)
                # A retry is known by what was sent, since what the gateway adds may have changed.
                as_sent = replace(request, fields=given, legs=legs)
                done = await self._carry_out(login, action, as_sent, (shards, command))
                outcome = _for_audit(done)
                if is_standing(action, fields):
                    await self._keep_standing(action, fields, done.is_repeat)
                if self.follow_through is not None and login.role is Role.OPERATOR:
                    await self.follow_through()
                return done
        except Refusal as refusal:
            outcome = f"refused, {refusal.reason}: {refusal.message}"
            raise
        finally:
            text = f"{asked}: {outcome}" + (f" Reason: {reason}" if reason else "")
            self._audit.note("action", login.name, text, fields.get("instrument", ""))

    def _request(self, fields: Fields, legs: Sequence[Fields]) -> Request:
        return Request(self._market.venue, fields, self._now_ns(), new_request(), legs)

    async def _carry_out(
        self, login: Trader, action: str, request: Request, routed: Routed
    ) -> Done:
        shards, command = routed
        ids = request_ids(action, request, login.name)

        async def ask(asked: list[str], question: Command) -> list[Event]:
            # Each shard is asked under a name of its own, since an answer does not say whose it is.
            pending = [self._ask(shard, ids, question) for shard in asked]
            answers = []
            for answer in await asyncio.gather(*pending, return_exceptions=True):
                if isinstance(answer, BaseException):
                    raise answer
                answers.append(answer)
            return answers

        if self._dispatcher.uses_envelopes:
            event = await answer_to(action, shards, command, ask)
        else:
            check_not_new(request, command)
            event = deciding_answer(action, await ask(shards, as_last_release(command)))
        check_answer(event)
        assert isinstance(event, ActionApplied), f"{action} was answered with {event}"
        results: dict[str, str] = {}
        for result in event.results:
            results[result.name] = f"{results.get(result.name, '')} {result.value}".strip()
        return Done(event.description, results, event.is_repeat)

    async def _ask(self, shard: str, ids: Sequence[Command], command: Command) -> Event:
        name, commands = new_request(), [copy(one) for one in (*ids, command)]
        for one in commands:
            one.request = name
        (answer,) = await self._dispatcher.gather([shard], commands[-1], before=commands[:-1])
        return answer.event

    async def _keep_standing(self, action: str, fields: Fields, is_repeat: bool) -> None:
        await self._database.change(
            "standing", lambda old: list(with_entry(old or [], action, fields, is_repeat))
        )

    def _as_permitted(self, login: Trader, action: str, fields: Fields) -> Fields:
        """Check the login's rights, and return the fields that the action is to be built from.

        A member can act in its own name only. Members that are named must exist, so that a
        misspelling is not taken for a real one.
        """
        entry = ACTIONS[action]
        roles = [Role(name) for name in entry.roles]
        is_own = entry.master_may_use_on_own_member and fields.get("member") == login.member
        if entry.clearer_may_use and not is_own and login.role in (Role.MASTER, Role.CLEARING):
            named = self._directory.members.get(fields.get("member", ""))
            clearer = named.clearing_member if named else None
            fields = asked_by_member(action, fields, login.member, clearer)
            if entry.sets_limit:
                self._rates.spend(login)
            return fields
        require_role(login, [*roles, Role.MASTER] if is_own else roles)
        for name in fields.keys() & {"member", "counterparty", "give_up"}:
            # A retired member's collateral can still be paid out, and its old trades undone.
            takes_part = name != "member" or action == "correct"
            find = self._directory.active_member if takes_part else self._directory.member
            find(member_of(fields[name]))
        if action == "suspend":
            fields = {**fields, **self._clients(fields.get("member", ""))}
        if Role.OPERATOR in roles:
            return fields
        self._rates.spend(login)
        is_house_only = login.role is Role.MARKET_MAKER and self._market.venue.has_market_making
        if is_house_only and read_account(fields) is Account.CUSTOMER:
            raise Refusal(Reason.NOT_PERMITTED, "A market maker's login acts for the house only.")
        fields = self._within_rights(login, action, fields)
        for_any_desk = entry.covers_every_desk and login.role in (Role.MASTER, Role.CLEARING)
        return {**fields, "trader": login.member if for_any_desk else login.name}

    def _within_rights(self, login: Trader, action: str, fields: Fields) -> Fields:
        if ACTIONS[action].checks_contract:
            symbol = self._market.symbol_for(fields.get("instrument", ""))
            require_contract(login, read_symbol(self._market.venue, symbol)[0].code)
            fields = {**fields, "instrument": symbol}
        if ACTIONS[action].checks_size:
            require_size(login, parse_lots(fields.get("qty", "")))
        return fields

    def _clients(self, code: str) -> Fields:
        """They are given as a field, so that a shard which starts later is told the same ones."""
        members = self._directory.members.values()
        clients = sorted(m.code for m in members if m.clearing_member == code != m.code)
        return {"clients": " ".join(clients)} if clients else {}

    async def load_link(
        self, login: Trader, positions: Sequence[Fields], request_id: str = ""
    ) -> Done:
        require_role(login, (Role.OPERATOR,))
        request = self._request({"request_id": request_id}, positions)
        routed = link_command(request.venue, positions, request.time_ns, request.name)
        for number, position in enumerate(positions, 1):
            try:
                self._directory.active_member(position["member"])
            except Refusal as refusal:
                raise Refusal(refusal.reason, f"Position {number}: {refusal.message}") from None
        done = await self._carry_out(login, "link", request, routed)
        self._audit.note("action", login.name, f"link: {_for_audit(done)}")
        return done

    async def load_scenarios(
        self, login: Trader, rows: Sequence[Fields], request_id: str = ""
    ) -> Done:
        require_role(login, (Role.OPERATOR,))
        request = self._request({"request_id": request_id}, rows)
        routed = await asyncio.to_thread(scenario_command, request)  # Traders are waiting.
        done = await self._carry_out(login, "scenarios", request, routed)
        self._audit.note("action", login.name, f"scenarios: {_for_audit(done)}")
        return done

    async def change_venue(
        self, login: Trader, text: str, positions: ReadPositions, dry_run: bool, insists: bool
    ) -> ChangeReview:
        require_role(login, (Role.OPERATOR,))
        try:
            rulebook = await asyncio.to_thread(rulebook_from, text)
        except InputError as error:
            raise Refusal(Reason.INVALID, str(error)) from None
        if not self._dispatcher.uses_envelopes:
            check_venue_not_new(rulebook.venue, insists)
        await self._hear_from_every_shard()
        if dry_run:
            return await self._review(rulebook, positions)
        try:
            review = await self.put_in_force(rulebook, positions, insists)
        except Refusal as refusal:
            self._audit.note("action", login.name, f"venue: {refusal.reason}: {refusal.message}")
            raise
        keys = ", ".join(found.key for found in review.differences) or "no key"
        overruled = "".join(f" Insisted on: {found.text}" for found in review.objections)
        self._audit.note("action", login.name, f"loaded a venue file, changing {keys}.{overruled}")
        return review

    async def put_in_force(
        self, rulebook: Rulebook, positions: ReadPositions | None = None, insists: bool = False
    ) -> ChangeReview:
        """Load a rulebook into every shard, starting any shards that it adds.

        This is safe to repeat, which is how a change that a crash cut short is finished. Without
        `positions`, the change is judged as if everything that is listed were held.
        """
        async with self._one_at_a_time:
            review = await self._review(rulebook, positions)
            review.check(insists)
            check_change(self._market.venue, rulebook.venue)
            await self._start_shards(rulebook.venue.shards)
            await self._database.set(venue=rulebook.text)
            await self._load(rulebook)
            self._market.venue = rulebook.venue
            return review

    async def _hear_from_every_shard(self) -> None:
        """A shard that is away has orders that cannot be seen, and could not take the change."""
        try:
            await self._dispatcher.ask(self._market.venue.shards, Ping(0, new_request()))
        except Refusal:
            cause = "Not every shard is answering, so nothing was changed. Try again shortly."
            raise Refusal(Reason.UNAVAILABLE, cause) from None

    async def _review(self, new: Rulebook, positions: ReadPositions | None) -> ChangeReview:
        text = await self._database.setting("venue") or new.text
        if text == new.text:
            return ChangeReview([])
        standing = await self._database.setting("standing") or []
        old = await asyncio.to_thread(rulebook_from, text)
        old, new = with_added_holidays(old, standing), with_added_holidays(new, standing)
        held = None if positions is None else await positions()
        live = live_market(self._market, held, self._now_ns(), self._dispatcher.uses_envelopes)
        return await asyncio.to_thread(review_change, old, new, live)

    async def _load(self, rulebook: Rulebook) -> None:
        venue, dispatcher = rulebook.venue, self._dispatcher
        load = LoadRulebook(self._now_ns(), new_request(), rulebook.text, rulebook.holidays)
        standing = await self._database.setting("standing") or []
        batches: dict[str, list[Command]] = {}
        for shard in venue.shards:
            known = self._market.views[shard].market_data.periods
            codes = [c.code for c in venue.contracts.values() if c.shard == shard]
            missed = (
                missed_by_contracts(
                    venue, [c for c in codes if c not in known], standing, load.time_ns
                )
                if known
                else restated(venue, standing, load.time_ns)
            )
            if not dispatcher.uses_envelopes:
                missed = [as_last_release(command) for command in missed]
            if missed:  # In one record, so no contract has the rules without standing actions.
                batches[shard] = [load, *missed]
        try:
            await dispatcher.send(batches)
            await dispatcher.ask(venue.shards, _renamed(load))
        except Refusal as refusal:
            # Some shards may have it. With no deadline, it reaches the rest however late.
            with suppress(Refusal):
                await dispatcher.send({s: batches.get(s, [load]) for s in venue.shards})
            cure = "To be sure that every shard has the new rules, load the same file again."
            raise Refusal(refusal.reason, f"{refusal.message} {cure}") from refusal


def _renamed(command: Command) -> Command:
    """The answer to an earlier copy must not be taken for the answer to this one."""
    renamed = copy(command)
    renamed.request = new_request()
    return renamed


def _add_rights(answer: AnswerNotice, login: Trader) -> None:
    """Only the shard knows what a notice is for, so it is the one to check the login's rights."""
    if login.contracts is not None:
        # An empty list would allow every contract, so no rights are written as an empty code.
        answer.contracts = list(login.contracts) or [""]
    answer.max_lots = login.max_qty or 0


def _for_audit(done: Done) -> str:
    return f"a repeat, not applied again: {done}" if done.is_repeat else str(done)
