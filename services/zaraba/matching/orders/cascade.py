"""Carry out what a command has set off: strategy orders that can now trade, then triggered stops.

Each step either trades lots away or triggers a stop, which happens once, so a cascade ends.
"""

from __future__ import annotations

from zaraba.books.book import Book, Order
from zaraba.implied.routes import NO_PRICE, best_route, implied_in_price
from zaraba.matching.execution.continuous import meet_route
from zaraba.matching.orders.placing import pause_books, place
from zaraba.matching.orders.stops import trigger_by_quotes
from zaraba.matching.risk.implied_limits import is_within_limits, outside_dynamic_range
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import OrderTriggered


def run_cascade(shard: Shard) -> None:
    trigger_by_quotes(shard)
    while shard.changed_tops or shard.triggered_stops:
        _trade_reached_strategies(shard)
        order = shard.triggered_stops.pop(0) if shard.triggered_stops else None
        if order is not None and order.lots:  # Its OCO partner may have filled meanwhile.
            order.is_dormant = False
            shard.events.append(
                OrderTriggered(
                    time_ns=shard.time_ns,
                    order_number=order.number,
                    trader=order.trader,
                    order_id=order.order_id,
                    instrument=order.book.symbol,
                )
            )
            place(shard, order, 0)
            trigger_by_quotes(shard)


def _trade_reached_strategies(shard: Shard) -> None:
    """Trade the resting strategy orders that their legs' prices have come to cross, oldest first.

    A strategy that implies only in puts no order in its legs' books, so an order there can rest
    without meeting it.
    """
    crossed: list[Order] = []
    while shard.changed_tops or crossed:
        reached = [_reached(order.book, order.sign) for order in crossed]
        for change in shard.changed_tops:
            for strategy in (
                change.book.implied_in_strategies
                if change.has_grown
                else change.book.ratio_strategies
            ):
                reached.append(_reached(strategy, -change.sign * strategy.leg_sign(change.book)))
        shard.changed_tops.clear()
        crossed = list({order.number: order for order in reached if order is not None}.values())
        if crossed:
            oldest = min(crossed, key=lambda order: order.arrival)
            route = best_route(oldest.book, -oldest.sign)
            assert route is not None, "an order was reached by no implied price"
            market = shard.market_of(oldest.book)
            if not is_within_limits(market, route):
                crossed.remove(oldest)
            elif stopped := outside_dynamic_range(market, route, {}):
                pause_books(shard, market, stopped)
            else:
                meet_route(shard, oldest, route)


def _reached(strategy: Book, sign: int) -> Order | None:
    """Return the best order on one side of a strategy, if it crosses the implied-in price."""
    level = strategy.side(sign).best()
    if level is None:
        return None
    price = implied_in_price(strategy, -sign)
    return level.front() if price != NO_PRICE and level.front().reaches(price) else None
