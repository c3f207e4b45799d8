"""Make an action's command, choose its shards, and decide among their answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pkgutil import resolve_name

from zaraba.gateway.actions.catalogue import ACTIONS, Shards
from zaraba.gateway.actions.request import Request, Routed, is_market_wide
from zaraba.gateway.orders.fields import Fields
from zaraba.messages.commands import Command
from zaraba.messages.events import Event, Rejected
from zaraba.messages.values import Reason
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.settings.venue import Venue

ASKED_OF_ANY_SHARD = [name for name, action in ACTIONS.items() if action.shards is Shards.ANY]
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
    if rule is Shards.TRADE:
        return [request.trade()[0]]
    if rule is Shards.FIRST:
        return [request.first_contract().shard]
    if rule is Shards.ALL or (
        rule in (Shards.SCOPE, Shards.ANY) and is_market_wide(request.fields)
    ):
        return request.venue.shards
    return [request.venue.contract(contract_code(request.fields["instrument"])).shard]


def deciding_answer(action: str, answers: Sequence[Event]) -> Event:
    """Choose the one answer to give when several shards have answered.

    A refusal wins, unless one shard's acceptance is enough for the action. "Unknown order" is the
    last refusal chosen, since every shard but the order's own gives it.
    """
    refusals = [answer for answer in answers if isinstance(answer, Rejected)]
    if action in ASKED_OF_ANY_SHARD and len(refusals) < len(answers):
        return next(answer for answer in answers if not isinstance(answer, Rejected))
    refusals.sort(key=lambda refusal: refusal.reason is Reason.UNKNOWN_ORDER)
    return refusals[0] if refusals else answers[0]


def is_standing(action: str, fields: Fields) -> bool:
    """Say whether a request binds the whole market, and so also a shard that is started later."""
    return action in ACTIONS and ACTIONS[action].is_standing and is_market_wide(fields)


def restated(venue: Venue, standing: Iterable[tuple[str, Fields]], time_ns: int) -> list[Command]:
    """Make the standing actions' commands again for a new shard, which refuses any now past."""
    return [
        _BUILDERS[name](Request(venue=venue, fields=fields, time_ns=time_ns, name=""))
        for name, fields in standing
    ]
