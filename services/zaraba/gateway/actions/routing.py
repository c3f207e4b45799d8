"""Make an action's command, choose its shards, and decide among their answers."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Awaitable, Callable, Iterable, Sequence
from copy import copy
from pkgutil import resolve_name

from zaraba.gateway.actions.catalogue import ACTIONS, Shards
from zaraba.gateway.actions.request import Request, Routed, is_market_wide
from zaraba.gateway.orders.fields import Fields
from zaraba.messages.commands import (
    AnswerNotice,
    Command,
    DecideBlock,
    GiveUp,
    PortCustomers,
    RequestId,
)
from zaraba.messages.events import ActionApplied, Event, Rejected, Result
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import check_name
from zaraba.rulebook.settings.venue import Venue

# This sends a command to some shards, and returns their answers in the same order.
Ask = Callable[[list[str], Command], Awaitable[list[Event]]]

ASKED_OF_ANY_SHARD = [name for name, action in ACTIONS.items() if action.shards is Shards.ANY]
_NOT_IN_DIGEST = ("time", "action", "batch", "request_id")
# They are all looked up now, so that a misspelt builder stops the program from starting.
_BUILDERS: dict[str, Callable[[Request], Command]] = {
    name: resolve_name(f"zaraba.gateway.actions.{action.builder}")
    for name, action in ACTIONS.items()
}


def route(action: str, request: Request) -> Routed:
    """Return the shards and the command for an action, or raise Refusal."""
    command = _BUILDERS[action](request)
    return _shards(ACTIONS[action].shards, request), command


def _shards(rule: Shards, request: Request) -> list[str]:
    if rule is Shards.TRADE or (rule is Shards.ANY and request.fields.get("trade")):
        return [request.trade()[0]]
    if rule is Shards.FIRST:
        return [request.first_contract().shard]
    if rule is Shards.ALL or (
        rule in (Shards.SCOPE, Shards.ANY) and is_market_wide(request.fields)
    ):
        return request.venue.shards
    return [request.venue.contract(contract_code(request.fields["instrument"])).shard]


def request_ids(action: str, request: Request, owner: str) -> list[Command]:
    """Return what must go just before an action's command: its request id, if it has one."""
    if not request.fields.get("request_id"):
        return []
    terms = [
        sorted((name, text) for name, text in fields.items() if name not in _NOT_IN_DIGEST)
        for fields in (request.fields, *request.legs)
    ]
    named = RequestId(
        time_ns=request.time_ns,
        request=request.name,
        owner=owner,
        request_id=check_name(request.fields["request_id"], "request_id"),
        digest=hashlib.sha256(json.dumps([action, terms]).encode()).hexdigest()[:16],
    )
    return [named]


async def answer_to(action: str, shards: list[str], command: Command, ask: Ask) -> Event:
    """Carry out a command and return its one answer, or raise Refusal.

    An id may have been used in several shards, so they are first asked which of them has it.
    """
    if len(shards) > 1 and isinstance(command, PortCustomers):
        # Money moves in shards that have no lots, so none may start if another would refuse.
        trial = copy(command)
        trial.is_probe = True
        for answer in await ask(shards, trial):
            if isinstance(answer, Rejected):
                return answer
    if len(shards) == 1 or not isinstance(command, GiveUp | AnswerNotice | DecideBlock):
        return deciding_answer(action, await ask(shards, command))
    probe = copy(command)
    probe.is_probe = True
    answers = await ask(shards, probe)
    for answer in answers:
        if _is_repeat(answer) or _is_refused(answer, Reason.DUPLICATE_ID):
            return answer
    holders = [
        shard
        for shard, answer in zip(shards, answers, strict=True)
        if not _is_refused(answer, Reason.UNKNOWN_ORDER)
    ]
    if len(holders) > 1:
        cure = "instrument" if isinstance(command, DecideBlock) else "instrument or trade"
        cause = f"That id has been used in the shards {' and '.join(holders)}. Name the {cure}."
        raise Refusal(Reason.AMBIGUOUS_ORDER, cause)
    if not holders and not isinstance(command, GiveUp):
        return answers[0]
    # A give-up of nothing may have a better reason to fail, such as having no agreement.
    return (await ask(holders or shards[:1], command))[0]


def _is_repeat(answer: Event) -> bool:
    return isinstance(answer, ActionApplied) and answer.is_repeat


def _is_refused(answer: Event, reason: Reason) -> bool:
    return isinstance(answer, Rejected) and answer.reason is reason


def deciding_answer(action: str, answers: Sequence[Event]) -> Event:
    """Choose the one answer to give when several shards have answered.

    A refusal wins, unless one shard's acceptance is enough for the action. "Unknown order" is the
    last refusal chosen, since every shard but the order's own gives it. An action is a repeat
    only if every shard has seen it before.
    """
    refusals = [answer for answer in answers if isinstance(answer, Rejected)]
    if action in ASKED_OF_ANY_SHARD and len(refusals) < len(answers):
        return next(answer for answer in answers if not isinstance(answer, Rejected))
    if action == "port" and len(refusals) < len(answers):
        return _ported(answers, refusals)
    refusals.sort(key=lambda refusal: refusal.reason is Reason.UNKNOWN_ORDER)
    return refusals[0] if refusals else min(answers, key=_is_repeat)


def _ported(answers: Sequence[Event], refusals: Sequence[Rejected]) -> Event:
    """Each shard moves its own positions, so the answer counts the lots of them all."""
    applied = [answer for answer in answers if isinstance(answer, ActionApplied)]
    lots = sum(int(one.value) for done in applied for one in done.results if one.name == "qty")
    if refusals:
        refusal = copy(refusals[0])
        refusal.message += f" The other shards have moved {lots} lots, and their money."
        refusal.message += " Mend that, and port to the same member again."
        return refusal
    total = copy(min(applied, key=_is_repeat))
    total.description = f"{total.description.rpartition(', with ')[0]}, with {lots} lots."
    total.results = [Result("qty", str(lots))]
    return total


def is_standing(action: str, fields: Fields) -> bool:
    """Say whether a request binds the whole market, and so also a shard that is started later."""
    return action in ACTIONS and ACTIONS[action].is_standing and is_market_wide(fields)


def restated(venue: Venue, standing: Iterable[tuple[str, Fields]], time_ns: int) -> list[Command]:
    """Make the standing actions' commands again for a new shard, which refuses any now past."""
    return [
        _BUILDERS[name](Request(venue=venue, fields=fields, time_ns=time_ns, name=""))
        for name, fields in standing
    ]
