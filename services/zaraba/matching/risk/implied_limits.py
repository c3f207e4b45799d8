"""Hold each outright of an implied trade to its own daily limits and dynamic range."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.implied.routes import Route
from zaraba.matching.risk.dynamic_breaker import dynamic_range, dynamic_reference
from zaraba.matching.risk.price_limits import outright_limits
from zaraba.matching.state.contract import ContractState


def is_within_limits(market: ContractState, route: Route) -> bool:
    """Say whether every outright of an implied trade would be within its daily limits.

    A parent order may have rested since a day with other limits.
    """
    for book, price in _outright_prices(route) if market.rules.has_daily_limits else []:
        low, high = outright_limits(market, book)
        if not low <= price <= high:
            return False
    return True


def outside_dynamic_range(
    market: ContractState, route: Route, ranges: dict[str, tuple[int, int]]
) -> list[Book]:
    """Return the outrights that an implied trade would take outside their dynamic ranges.

    `ranges` keeps each book's range as it was when the incoming order first reached that book.
    """
    found = []
    for book, price in _outright_prices(route) if market.rules.is_guarded else []:
        if book.symbol not in ranges:
            ranges[book.symbol] = dynamic_range(market, book, dynamic_reference(market, book))
        low, high = ranges[book.symbol]
        if not low <= price <= high:
            found.append(book)
    return found


def _outright_prices(route: Route) -> list[tuple[Book, int]]:
    parents = [(level.front().book, level.price) for level in route.parents]
    return [(book, price) for book, price in [(route.book, route.price), *parents] if not book.legs]
