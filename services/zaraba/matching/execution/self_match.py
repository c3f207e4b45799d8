"""Keep two orders of one member from trading with each other, if either has asked for that."""

from __future__ import annotations

from zaraba.books.book import Order
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import CancelCause, SelfMatch
from zaraba.rulebook.members import member_of


def prevent_self_match(shard: Shard, one: Order, other: Order) -> bool:
    """Cancel one or both orders if they must not trade, and say whether any was cancelled.

    The later order counts as incoming, and its instruction outranks the resting order's.
    """
    if one.conditions is None and other.conditions is None:
        return False
    one_is_later = one.level is None or (other.level is not None and one.arrival > other.arrival)
    incoming, resting = (one, other) if one_is_later else (other, one)
    instruction = _instruction_of(incoming)
    if instruction is SelfMatch.ALLOW:
        instruction = _instruction_of(resting)
    if instruction is SelfMatch.ALLOW or member_of(one.trader) != member_of(other.trader):
        return False
    if instruction is not SelfMatch.CANCEL_INCOMING:
        shard.pull(resting, CancelCause.SELF_MATCH)
    if instruction is not SelfMatch.CANCEL_RESTING:
        shard.pull(incoming, CancelCause.SELF_MATCH)
    return True


def _instruction_of(order: Order) -> SelfMatch:
    return SelfMatch.ALLOW if order.conditions is None else order.conditions.self_match
