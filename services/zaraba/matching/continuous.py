"""Continuous trading: an incoming order sweeps the explicit and implied prices, best first."""

from __future__ import annotations

from zaraba.books.book import BUY, Order
from zaraba.implied.routes import best_route
from zaraba.matching.state import Shard
from zaraba.matching.trades import trade_directly, trade_implied


def match(shard: Shard, order: Order) -> None:
    book = order.book
    opposite = book.side(-order.sign)
    while order.lots:
        level = opposite.best()
        route = best_route(book, opposite.sign)
        # At one price, explicit orders go first.
        if route is not None and (level is None or opposite.sign * (route.price - level.price) > 0):
            if not reaches(order, route.price):
                return
            trade_implied(shard, order, route, auction=False)
        elif level is not None and reaches(order, level.price):
            trade_directly(shard, level.front(), order, level.price, auction=False)
        else:
            return


def reaches(order: Order, price: int) -> bool:
    limit = order.price
    return limit is None or (limit >= price if order.sign == BUY else limit <= price)
