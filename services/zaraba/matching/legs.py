"""The leg prices of a trade between two strategy orders, where no outright order sets them."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.limits import NO_LIMIT, outright_limits
from zaraba.matching.state import Market


def leg_prices(market: Market, strategy: Book, price: int) -> list[int]:
    """Each leg takes its last price, and the last leg what remains of the strategy price.

    Where that would put a leg outside its limits, the legs before it move instead.
    """
    legs = strategy.legs
    prices = [_starting_price(leg.book) for leg in legs]
    # A leg with nothing to go by has the least claim to stay where it is.
    order = sorted(range(len(legs)), key=lambda i: (_doubt(legs[i].book), i), reverse=True)
    priced = any(_doubt(leg.book) < 2 for leg in legs)

    def shortfall(index: int) -> int:
        return legs[index].ratio * (
            price - sum([leg.ratio * p for leg, p in zip(legs, prices, strict=True)])
        )

    for index in order:
        book = legs[index].book
        low, high = outright_limits(market, book)
        if not priced:
            low = max(low, book.instrument.tick)
        prices[index] = max(low, min(high, prices[index] + shortfall(index)))
    # A resting order can outlive the limits that it was entered under. Legs add up all the same.
    for index in order:
        lowest = legs[index].book.instrument.minimum_price
        prices[index] = max(
            -NO_LIMIT if lowest is None else lowest, prices[index] + shortfall(index)
        )
    return prices


def _starting_price(book: Book) -> int:
    last = book.last_price()
    if last is not None:
        return last
    best = book.bids.best() or book.offers.best()
    return book.instrument.tick if best is None else best.price


def _doubt(book: Book) -> int:
    """0 for a leg with a last price, 1 with only a quote, 2 with neither."""
    if book.last_price() is not None:
        return 0
    return 1 if book.bids.levels or book.offers.levels else 2
