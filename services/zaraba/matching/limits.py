"""The range of prices that an order may have (TFX Article 11.5)."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import Book
from zaraba.matching.state import Market
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments import price_text
from zaraba.rulebook.numbers import MAX_PRICE, check_tick

NO_LIMIT: Final = MAX_PRICE


def check_price(market: Market, book: Book, price: int) -> None:
    instrument = book.instrument
    check_tick(price, instrument.decimals, instrument.tick)
    low, high = strategy_limits(market, book) if book.legs else outright_limits(market, book)
    if price < low or price > high:
        cure = f"Use {price_text(instrument, low)} or more."
        if high != NO_LIMIT:
            cure = f"Use {price_text(instrument, low)} to {price_text(instrument, high)}."
        cause = f"Price {price_text(instrument, price)} is outside the limits of {book.symbol}."
        raise Refusal(Reason.PRICE_LIMIT, f"{cause} {cure}")


def outright_limits(market: Market, book: Book) -> tuple[int, int]:
    """The lowest and highest price, both allowed."""
    low, high = -NO_LIMIT, NO_LIMIT
    if book.limit_low is not None and book.limit_high is not None:
        low, high = book.limit_low, book.limit_high
    else:
        last, width = book.last_price(), _width(market, book)
        if last is not None and width is not None:
            low, high = last - width, last + width
    lowest = book.instrument.minimum_price
    return (low if lowest is None or lowest < low else lowest), high


def strategy_limits(market: Market, book: Book) -> tuple[int, int]:
    low = high = 0
    for leg in book.legs:
        leg_low, leg_high = outright_limits(market, leg.book)
        if leg_high == NO_LIMIT:
            return -NO_LIMIT, NO_LIMIT
        low += leg.ratio * (leg_low if leg.ratio > 0 else leg_high)
        high += leg.ratio * (leg_high if leg.ratio > 0 else leg_low)
    return low, high


def _width(market: Market, book: Book) -> int | None:
    if book.limit_width is not None:
        return book.limit_width
    return market.rules.limit_width if market.limit_width is None else market.limit_width
