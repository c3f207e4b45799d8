"""Work out the implied orders that the best explicit orders of a strategy and its legs make.

An implied-in order is in a strategy, and is made from orders in its legs. An implied-out order is
in one leg, and is made from a strategy order and an order in the other leg. The explicit orders
behind either kind are its parents.

The shard trades on these and the implied-price service publishes them, so both use this code.
"""

from __future__ import annotations

from typing import Final

from zaraba.books.book import BUY, Book, Level
from zaraba.messages.values import Implied, Phase
from zaraba.rulebook.instruments.ticks import round_down, round_up

NO_PRICE: Final = 1 << 61


class Route:
    """An implied order in `book`, made through `strategy` from the best level of each parent."""

    def __init__(
        self,
        book: Book,
        sign: int,
        price: int,
        strategy: Book,
        parents: list[Level],
        ratios: list[int],
    ) -> None:
        self.book = book
        self.sign = sign
        self.price = price
        self.strategy = strategy
        self.parents = parents
        self.ratios = ratios  # How many lots of each parent make one implied lot.

    def lots(self) -> int:
        return min([level.lots // self.ratios[n] for n, level in enumerate(self.parents)])

    def front_lots(self) -> int:
        """Return the lots of one execution: what the parents' first orders allow, or else 1."""
        fronts = [level.front().shown() // self.ratios[n] for n, level in enumerate(self.parents)]
        return max(1, min(fronts))

    def newest_arrival(self) -> int:
        """Return the implied order's time priority, which is that of its latest parent."""
        return max([level.front().arrival for level in self.parents])


def best_route(book: Book, sign: int, worst: int = NO_PRICE) -> Route | None:
    """Return the implied bid or offer that has priority, unless its price is worse than `worst`."""
    if book.legs:
        price = implied_in_price(book, sign)
        is_wanted = price != NO_PRICE and not _is_worse(sign, price, worst)
        return _implied_in(book, sign, price) if is_wanted else None
    best: Route | None = None
    for strategy in book.implied_out_strategies:
        price = _implied_out_price(book, sign, strategy)
        if price != NO_PRICE and not _is_worse(sign, price, worst):
            route = _implied_out(book, sign, price, strategy)
            if best is None or price != worst or route.newest_arrival() < best.newest_arrival():
                best, worst = route, price
    return best


def published_quote(book: Book, sign: int) -> tuple[int, int] | None:
    """Return the best implied price and its lots over all routes, unless an order betters it."""
    explicit = book.side(sign).best()
    best = best_route(book, sign, NO_PRICE if explicit is None else explicit.price)
    if best is None:
        return None
    if book.legs:
        return (best.price, best.lots()) if book.instrument.shows_implied_in else None
    strategies = [
        s for s in book.implied_out_strategies if _implied_out_price(book, sign, s) == best.price
    ]
    return best.price, sum([_implied_out(book, sign, best.price, s).lots() for s in strategies])


def implied_in_price(strategy: Book, sign: int) -> int:
    """Return the strategy price that the legs' best orders imply, or NO_PRICE.

    A strategy bid is made of bids in the legs that it buys, and offers in those that it sells.
    """
    if strategy.instrument.implied is Implied.NONE or strategy.phase is not Phase.CONTINUOUS:
        return NO_PRICE
    price = 0
    for leg in strategy.legs:
        level = _best(leg.book, sign if leg.sign == BUY else -sign)
        if level is None or level.lots < leg.lots:
            return NO_PRICE
        price += leg.ratio * level.price
    base = strategy.base_price()
    return NO_PRICE if base is None else price - base


def _implied_in(strategy: Book, sign: int, price: int) -> Route:
    parents = [leg.book.side(sign * leg.sign).levels[-1] for leg in strategy.legs]
    return Route(strategy, sign, price, strategy, parents, [leg.lots for leg in strategy.legs])


def _implied_out_price(outright: Book, sign: int, strategy: Book) -> int:
    """Return the price that a two-legged strategy implies in one of its legs, or NO_PRICE.

    The best strategy order would trade its other leg with the best order there, which leaves an
    order in this leg.
    """
    own, other = strategy.legs[0], strategy.legs[1]
    if own.book is not outright:
        own, other = other, own
    strategy_sign = sign if own.sign == BUY else -sign
    level = _best(strategy, strategy_sign)
    if level is None or outright.phase is not Phase.CONTINUOUS:
        return NO_PRICE
    beside = _best(other.book, -strategy_sign if other.sign == BUY else strategy_sign)
    if beside is None:
        return NO_PRICE
    rest = level.price - beside.price if other.sign == BUY else level.price + beside.price
    price = rest if own.sign == BUY else -rest
    # A price that the outright cannot trade at moves in the strategy order's favour.
    instrument, lowest = outright.instrument, outright.instrument.minimum_price
    if instrument.tick != strategy.instrument.tick or instrument.tick_bands:
        price = round_down(instrument, price) if sign == BUY else round_up(instrument, price)
    if lowest is not None and price < lowest:
        return NO_PRICE if sign == BUY else lowest
    return price


def _implied_out(outright: Book, sign: int, price: int, strategy: Book) -> Route:
    own, other = strategy.legs[0], strategy.legs[1]
    if own.book is not outright:
        own, other = other, own
    sides = strategy.side(sign * own.sign), other.book.side(-sign * own.sign * other.sign)
    return Route(
        outright, sign, price, strategy, [sides[0].levels[-1], sides[1].levels[-1]], [1, 1]
    )


def _is_worse(sign: int, price: int, than: int) -> bool:
    return than != NO_PRICE and (price < than if sign == BUY else price > than)


def _best(book: Book, sign: int) -> Level | None:
    """Return the best level that can be a parent: one in continuous trading, and not cabinet."""
    level = book.side(sign).best() if book.phase is Phase.CONTINUOUS else None
    if level is not None and level.price == 0 and book.is_cabinet(0):
        return None
    return level
