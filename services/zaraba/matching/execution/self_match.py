"""Self-match prevention: two orders of one member would trade, and either has asked not to."""

from __future__ import annotations

from zaraba.books.book import Order
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import CancelCause, SelfMatch
from zaraba.rulebook.members import member_of


def prevent_self_match(shard: Shard, one: Order, other: Order) -> bool:
    """True if it has cancelled either. The later order counts as incoming, and its wish first."""
    if one.conditions is None and other.conditions is None:
        return False
    one_is_later = one.level is None or (other.level is not None and one.arrival > other.arrival)
    incoming, resting = (one, other) if one_is_later else (other, one)
    wish = wish_of(resting) if wish_of(incoming) is SelfMatch.ALLOW else wish_of(incoming)
    if wish is SelfMatch.ALLOW or member_of(one.trader) != member_of(other.trader):
        return False
    if wish is not SelfMatch.CANCEL_INCOMING:
        shard.pull(resting, CancelCause.SELF_MATCH)
    if wish is not SelfMatch.CANCEL_RESTING:
        shard.pull(incoming, CancelCause.SELF_MATCH)
    return True


def wish_of(order: Order) -> SelfMatch:
    return SelfMatch.ALLOW if order.conditions is None else order.conditions.self_match
