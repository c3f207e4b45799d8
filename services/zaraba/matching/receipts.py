"""Answer an action, and remember the answer under its request id so that a retry does nothing."""

from __future__ import annotations

from typing import Final, NamedTuple

from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import Command, RequestId
from zaraba.messages.events import ActionApplied, Result
from zaraba.messages.snapshots import Receipt
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted

RECEIPTS_KEPT: Final = 1_000  # For each login, in each shard.


class Done(NamedTuple):
    description: str
    results: list[Result]


def done(description: str, **results: object) -> Done:
    """Say what an action did, as a sentence and as fields."""
    return Done(description, [Result(name, str(value)) for name, value in results.items()])


def note_request_id(shard: Shard, command: RequestId) -> None:
    shard.request_id = command


def earlier_answer(shard: Shard, command: Command) -> ActionApplied | None:
    named = _request_id(shard, command)
    receipt = shard.receipts.get(named.owner, {}).get(named.request_id) if named else None
    if named is None or receipt is None:
        return None
    if receipt.digest != named.digest:
        cause = f"The request id {quoted(named.request_id)} was used for another request."
        raise Refusal(Reason.DUPLICATE_ID, f"{cause} Choose a new one.")
    return ActionApplied(
        shard.time_ns, command.request, receipt.description, receipt.results, is_repeat=True
    )


def answer(shard: Shard, command: Command, outcome: Done | str) -> ActionApplied:
    description, results = (outcome, []) if isinstance(outcome, str) else outcome
    named = _request_id(shard, command)
    if named is not None and not getattr(command, "is_probe", False):
        kept = shard.receipts.setdefault(named.owner, {})
        kept[named.request_id] = Receipt(
            named.owner, named.request_id, named.digest, shard.time_ns, description, results
        )
        if len(kept) > RECEIPTS_KEPT:
            del kept[next(iter(kept))]
    shown = results if shard.version >= 2 else []
    return ActionApplied(shard.time_ns, command.request, description, shown)


def _request_id(shard: Shard, command: Command) -> RequestId | None:
    named = shard.request_id
    return named if named is not None and named.request == command.request else None
