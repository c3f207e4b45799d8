"""Trade, rest or cancel an order that has just arrived, been repriced or been triggered."""

from __future__ import annotations

from zaraba.books.book import Book, Order
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.execution.continuous import match, would_trade
from zaraba.matching.execution.dry_run import would_fill
from zaraba.matching.risk.circuit_breaker import watch_limits
from zaraba.matching.risk.dynamic_breaker import pause
from zaraba.matching.sessions.phases import update_phases
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import CancelCause, OrderType, Phase, TimeInForce


def place(shard: Shard, order: Order, min_lots: int) -> None:
    """Trade an order if at least `min_lots` of it can trade, then rest or cancel what is left."""
    book = order.book
    if book.phase is not Phase.CONTINUOUS:
        # Such an order is here only as a stop that was triggered just before matching stopped.
        if order.time_in_force in (TimeInForce.IC, TimeInForce.CV):
            shard.pull(order, CancelCause.UNFILLED)
        else:
            shard.books.queue(order)
            publish_indicative(shard, book)
        return
    if order.time_in_force is TimeInForce.CV:
        min_lots = order.lots
    if min_lots and not would_fill(shard, [order], [min_lots]):
        shard.pull(order, CancelCause.UNFILLED)
    elif order.conditions is not None and order.conditions.post_only and would_trade(order):
        shard.pull(order, CancelCause.WOULD_TRADE)
    else:
        trade_and_rest(shard, shard.market_of(book), order)


def trade_and_rest(shard: Shard, market: ContractState, order: Order) -> None:
    book, lots_before, first_event = order.book, order.lots, len(shard.events)
    stopped = match(shard, market, order)
    while stopped is not None and not book.legs and book not in stopped:
        # Pausing another leg removes that implied order, and this order's own book stays open.
        pause_books(shard, market, stopped)
        stopped = match(shard, market, order)
    if order.lots:
        if not _may_rest(order, stopped is not None):
            shard.pull(order, CancelCause.UNFILLED)
        elif order.lots < lots_before and order.peak():
            shard.refill(order)
        else:
            shard.rest(order)
    if stopped is not None:
        pause_books(shard, market, stopped)
    elif book is market.central:
        watch_limits(shard, market, book, first_event)


def pause_books(shard: Shard, market: ContractState, books: list[Book]) -> None:
    for book in books:
        pause(shard, market, book)
    update_phases(shard, market)


def _may_rest(order: Order, is_stopped: bool) -> bool:
    """Say whether an order's unfilled lots stay in the book.

    A market order stays only to wait for the auction after a dynamic breaker has stopped it. Under
    market making, a triggered or loss-cut one also stays, to wait for a maker.
    """
    if order.time_in_force is TimeInForce.IC:
        return False
    if order.price is not None or is_stopped:
        return True
    terms = order.conditions
    if terms is None or not order.book.has_makers:
        return False
    return terms.trigger is not None or terms.order_type is OrderType.LOSS_CUT
