"""Price the legs of a trade between two strategy orders, where no outright order sets them."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.risk.price_limits import (
    NO_LIMIT,
    model_price,
    outright_limits,
    theoretical_price,
)
from zaraba.matching.state.contract import ContractState

Bounds = list[tuple[int, int]]


def leg_prices(
    market: ContractState,
    strategy: Book,
    price: int,
    step: int | None = None,
    ranges: Bounds | None = None,
) -> list[int]:
    """Return a price for each leg, such that the legs add up to the strategy's price.

    Each leg takes its last price, and the last leg takes what remains. Where that would put a leg
    outside its limits, the legs before it move instead.
    """
    legs, tick = strategy.legs, step or strategy.instrument.tick
    starts = [_start(market, leg.book) for leg in legs]
    prices = [start for _, start in starts]
    # The leg whose starting price is least certain moves first.
    order = [n for _, n in sorted([(starts[n][0], n) for n in range(len(legs))], reverse=True)]
    is_priced = min([doubt for doubt, _ in starts]) < 2
    total = price
    limits: Bounds = []
    floors: Bounds = []
    for n, leg in enumerate(legs):
        book = leg.book
        if strategy.instrument.against_settlement:
            total += leg.ratio * (
                prices[n] if book.settlement_price is None else book.settlement_price
            )
        low, high = outright_limits(market, book) if ranges is None else ranges[n]
        limits.append((low if is_priced else max(low, book.instrument.tick), high))
        lowest = book.instrument.minimum_price
        floors.append((-NO_LIMIT if lowest is None else lowest, 2 * NO_LIMIT))
    # A resting order can outlive the limits that it was entered under. The legs must still add up
    # to its price, so a second pass holds them only to their minimum prices.
    for bounds in (limits, floors):
        for n in order:
            leg = legs[n]
            shortfall = _shortfall(strategy, prices, total)
            move = abs(shortfall) // (leg.lots * tick) * tick
            wanted = prices[n] + (move if shortfall * leg.sign > 0 else -move)
            prices[n] = max(bounds[n][0], min(bounds[n][1], wanted))
        prices = _with_odd_ticks(strategy, prices, total, order, bounds, tick)
    return prices


def _with_odd_ticks(
    strategy: Book, prices: list[int], total: int, order: list[int], bounds: Bounds, tick: int
) -> list[int]:
    """Make up what the legs still lack of the total, with the fewest moves of one tick.

    A remainder arises because a leg of several lots moves the total by several ticks at a time.
    """
    reach = 2 * tick * max([leg.lots for leg in strategy.legs])
    tried = [prices]
    seen = {_shortfall(strategy, prices, total)}
    index = 0
    while index < len(tried):
        found = tried[index]
        index += 1
        if _shortfall(strategy, found, total) == 0:
            return found
        for n in order:
            for move in (tick, -tick):
                moved = list(found)
                moved[n] += move
                left = _shortfall(strategy, moved, total)
                if (
                    bounds[n][0] <= moved[n] <= bounds[n][1]
                    and abs(left) <= reach
                    and left not in seen
                ):
                    seen.add(left)
                    tried.append(moved)
    return prices


def _shortfall(strategy: Book, prices: list[int], total: int) -> int:
    return total - sum([leg.ratio * prices[n] for n, leg in enumerate(strategy.legs)])


def _start(market: ContractState, book: Book) -> tuple[int, int]:
    """Return how uncertain a leg's starting price is, and that price.

    The rank is 0 for a last price, 1 for a quote or the model's price, and 2 if nothing is known.
    """
    last = book.last_price()
    if last is not None:
        return 0, last
    best = book.bids.best() or book.offers.best()
    guess = model_price(market, book) if best is None else best.price
    guess = theoretical_price(market, book) if guess is None else guess
    return (2, book.instrument.tick) if guess is None else (1, guess)
