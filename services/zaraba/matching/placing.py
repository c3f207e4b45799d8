"""What becomes of an order that has just arrived, been repriced or woken."""

from __future__ import annotations

from zaraba.books.book import Order
from zaraba.matching.continuous import match, would_trade
from zaraba.matching.state import Shard
from zaraba.matching.trial import would_fill
from zaraba.matching.uncrossing import publish_indicative
from zaraba.messages.values import CancelCause, Phase, TimeInForce


def place(shard: Shard, order: Order, min_lots: int) -> None:
    """Trade what can be traded, if that is `min_lots`, then rest or cancel the remainder."""
    book, tif = order.book, order.time_in_force
    if book.phase is Phase.PRE_OPEN:
        shard.books.queue(order)
        publish_indicative(shard, book)
        return
    if tif is TimeInForce.CV:
        min_lots = order.lots
    if min_lots and not would_fill(shard, [order], [min_lots]):
        shard.pull(order, CancelCause.UNFILLED)
    elif order.conditions is not None and order.conditions.post_only and would_trade(order):
        shard.pull(order, CancelCause.WOULD_TRADE)
    else:
        before = order.lots
        match(shard, order)
        if order.lots == 0:
            return
        if order.price is None or tif is TimeInForce.IC:
            shard.pull(order, CancelCause.UNFILLED)
        elif order.lots < before and order.peak():
            shard.refill(order)
        else:
            shard.rest(order)
