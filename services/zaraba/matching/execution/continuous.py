"""Match an incoming order against explicit and implied orders, best price first."""

from __future__ import annotations

from zaraba.books.book import BUY, Book, Level, Order
from zaraba.implied.routes import NO_PRICE, Route, best_route
from zaraba.matching.execution.allocation import Share, shares_of, take_from
from zaraba.matching.execution.fills import trade_directly, trade_implied
from zaraba.matching.execution.market_making import match_across
from zaraba.matching.execution.self_match import prevent_self_match
from zaraba.matching.risk.dynamic_breaker import dynamic_range, dynamic_reference
from zaraba.matching.risk.implied_limits import is_within_limits, outside_dynamic_range
from zaraba.matching.risk.price_limits import NO_LIMIT, limits_of
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard


def match(shard: Shard, market: ContractState, order: Order) -> list[Book] | None:
    """Trade an order as far as it can go, and return any books whose dynamic range stopped it."""
    book = order.book
    if book.has_makers:
        match_across(shard, order)
        return None
    if market.rules.is_guarded:
        return _match_guarded(shard, market, order) if would_trade(order) else None
    opposite = book.side(-order.sign)
    while order.lots:
        level = opposite.best()
        if level is not None and not order.reaches(level.price):
            level = None
        route = _better_route(order, level)
        if route is not None:
            meet_route(shard, order, route)
        elif level is not None:
            _meet_level(shard, market, order, level, level.price)
        else:
            break
    return None


def _match_guarded(shard: Shard, market: ContractState, order: Order) -> list[Book] | None:
    """Match an order under daily limits or a dynamic breaker.

    A resting order left from a day with other limits trades at today's limit, or not at all.
    """
    book = order.book
    low, high = limits_of(market, book) if market.rules.has_daily_limits else (-NO_LIMIT, NO_LIMIT)
    reference = dynamic_reference(market, book)
    near_low, near_high = dynamic_range(market, book, reference)
    ranges = {book.symbol: (near_low, near_high)}
    while order.lots:
        level, price = book.side(-order.sign).best(), 0
        if level is not None:
            price = max(low, level.price) if order.sign == BUY else min(high, level.price)
            if not (low <= price <= high and order.reaches(price)):
                level = None
        route = _better_route(order, level)
        if route is not None and is_within_limits(market, route):
            level, price, stopped = None, route.price, outside_dynamic_range(market, route, ranges)
        elif level is not None:
            stopped = [] if near_low <= price <= near_high else [book]
        else:
            break
        if stopped:
            book.breaker_reference = reference if book in stopped else None
            return stopped
        if level is not None:
            _meet_level(shard, market, order, level, price)
        elif route is not None:
            meet_route(shard, order, route)
        reference = price
    return None


def would_trade(order: Order) -> bool:
    level = order.book.side(-order.sign).best()
    meets_level = level is not None and order.reaches(level.price)
    return meets_level or _better_route(order, None) is not None


def meet_route(shard: Shard, order: Order, route: Route) -> None:
    """Trade an order with an implied order.

    The order is either incoming, or a resting strategy order that its legs have come to cross.
    """
    pro_rata = shard.market_of(order.book).rules.pro_rata
    lots = min(order.shown(), route.lots() if pro_rata else route.front_lots())
    queues = [
        shares_of(level, lots * route.ratios[n], pro_rata) for n, level in enumerate(route.parents)
    ]
    if _prevents_self_match(shard, order, queues):
        return
    # Each change of parent order starts a new trade, so that no event grows with a level's depth.
    while lots:
        step = max(1, min([queue[0].lots // route.ratios[n] for n, queue in enumerate(queues)]))
        parents = [
            share
            for n, queue in enumerate(queues)
            for share in take_from(queue, step * route.ratios[n])
        ]
        trade_implied(shard, Share(order, step), parents, route, _taker(order, parents))
        lots -= step


def _better_route(order: Order, level: Level | None) -> Route | None:
    """Return the best implied order that `order` can trade with, if it is better than `level`.

    At the same price, explicit orders go first.
    """
    book = order.book
    if not book.implied_out_strategies and not book.legs:
        return None
    if level is not None:
        return best_route(book, -order.sign, level.price - order.sign)
    return best_route(book, -order.sign, NO_PRICE if order.price is None else order.price)


def _meet_level(
    shard: Shard, market: ContractState, order: Order, level: Level, price: int
) -> None:
    if not market.rules.pro_rata:
        front = level.front()
        if not prevent_self_match(shard, order, front):
            trade_directly(shard, front, order, min(front.shown(), order.lots), price, False)
        return
    shares = shares_of(level, min(order.lots, level.lots), True)
    if not any(prevent_self_match(shard, order, share.order) for share in shares):
        for share in shares:
            trade_directly(shard, share.order, order, share.lots, price, False)


def _prevents_self_match(shard: Shard, order: Order, queues: list[list[Share]]) -> bool:
    """Apply self-match prevention to an implied trade, and say whether it cancelled an order.

    Each outright order counts as trading with the strategy order, and not with the other outrights.
    """
    orders = [order] + [share.order for queue in queues for share in queue]
    if all(one.conditions is None for one in orders):
        return False
    for strategy in [one for one in orders if one.book.legs]:
        for outright in [one for one in orders if not one.book.legs]:
            if prevent_self_match(shard, strategy, outright):
                return True
    return False


def _taker(order: Order, parents: list[Share]) -> Order | None:
    """Return the order that counts as taking liquidity in an implied trade.

    That is the incoming order. If all were resting it is the latest, or none if that is post-only.
    """
    if order.level is None:
        return order
    for share in parents:
        if share.order.arrival > order.arrival:
            order = share.order
    return None if order.conditions is not None and order.conditions.post_only else order
