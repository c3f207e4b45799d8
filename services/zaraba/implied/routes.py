"""Implied orders: what the best explicit orders of a strategy and its legs add up to.

The shard trades on these and the implied-price service publishes them, so both use this code.
"""

from __future__ import annotations

from zaraba.books.book import BUY, Book, BookLeg, Level
from zaraba.messages.values import Implied, Phase


class Route:
    """An implied order in `book`, made through `strategy` from the best level of each parent."""

    def __init__(
        self, book: Book, sign: int, price: int, strategy: Book, parents: list[Level]
    ) -> None:
        self.book = book
        self.sign = sign
        self.price = price
        self.strategy = strategy
        self.parents = parents

    def lots(self) -> int:
        return min([level.lots for level in self.parents])

    def front_lots(self) -> int:
        """As much as one execution can take: the parents' first orders only."""
        return min([level.front().lots for level in self.parents])

    def newest_arrival(self) -> int:
        return max([level.front().arrival for level in self.parents])

    def goes_before(self, other: Route) -> bool:
        if self.price != other.price:
            return self.price > other.price if self.sign == BUY else self.price < other.price
        return self.newest_arrival() < other.newest_arrival()


def best_route(book: Book, sign: int) -> Route | None:
    """The implied bid or offer of `book` that has priority."""
    if book.legs:
        return implied_in(book, sign)
    best: Route | None = None
    for strategy in book.implying:
        route = implied_out(book, sign, strategy)
        if route is not None and (best is None or route.goes_before(best)):
            best = route
    return best


def published_quote(book: Book, sign: int) -> tuple[int, int] | None:
    """The best implied price and its lots over all routes, if no explicit price betters it."""
    best = best_route(book, sign)
    explicit = book.side(sign).best()
    if best is None or (explicit is not None and sign * explicit.price > sign * best.price):
        return None
    if book.legs:
        return best.price, best.lots()
    routes = [implied_out(book, sign, strategy) for strategy in book.implying]
    return best.price, sum([r.lots() for r in routes if r is not None and r.price == best.price])


def implied_in(strategy: Book, sign: int) -> Route | None:
    """A strategy bid is bids in the legs that it buys and offers in those that it sells."""
    if strategy.instrument.implied is Implied.NONE or strategy.phase is not Phase.CONTINUOUS:
        return None
    price = 0
    parents = []
    for leg in strategy.legs:
        level = _best(leg.book, sign * leg.ratio)
        if level is None:
            return None
        price += leg.ratio * level.price
        parents.append(level)
    return Route(strategy, sign, price, strategy, parents)


def implied_out(outright: Book, sign: int, strategy: Book) -> Route | None:
    """A strategy order whose other legs can all trade is an order in the leg that is left."""
    ratio = _leg_of(strategy, outright).ratio
    strategy_sign = sign * ratio
    level = _best(strategy, strategy_sign)
    if level is None or outright.phase is not Phase.CONTINUOUS:
        return None
    rest = level.price
    parents = [level]
    for leg in strategy.legs:
        if leg.book is not outright:
            level = _best(leg.book, -strategy_sign * leg.ratio)
            if level is None:
                return None
            rest -= leg.ratio * level.price
            parents.append(level)
    price = _tradable(outright, sign, rest * ratio)
    return None if price is None else Route(outright, sign, price, strategy, parents)


def _tradable(outright: Book, sign: int, price: int) -> int | None:
    """Move a price that the outright cannot trade at in the strategy order's favour."""
    tick = outright.instrument.tick
    price = price - price % tick if sign == BUY else price + -price % tick
    lowest = outright.instrument.minimum_price
    if lowest is not None and price < lowest:
        return None if sign == BUY else lowest
    return price


def _best(book: Book, sign: int) -> Level | None:
    return book.side(sign).best() if book.phase is Phase.CONTINUOUS else None


def _leg_of(strategy: Book, outright: Book) -> BookLeg:
    for leg in strategy.legs:
        if leg.book is outright:
            return leg
    raise AssertionError(f"{outright.symbol} is no leg of {strategy.symbol}")
