"""Hold stop orders off the book until a trade, or a market maker's quote, triggers them."""

from __future__ import annotations

from zaraba.books.book import BookSide, Order
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import Fill
from zaraba.messages.values import Phase


def hold_stop(shard: Shard, order: Order) -> None:
    """Keep a stop off the book, or trigger it now if today's last trade has reached its price."""
    book = order.book
    shard.books.queue(order)
    trigger = order.level.price if order.level is not None else 0
    last = book.traded_price if book.phase is Phase.CONTINUOUS and not book.has_makers else None
    if last is not None and order.sign * (last - trigger) >= 0:
        _trigger(shard, [order])


def trigger_by_trade(shard: Shard, fills: list[Fill]) -> None:
    """Trigger the stops that a trade's prices have reached.

    It is called only for prices found in the market, so not for a block trade or for the legs of a
    trade between two strategy orders.
    """
    reached: list[Order] = []
    for symbol, price in {fill.instrument: fill.price for fill in fills}.items():
        book = shard.books.by_symbol[symbol]
        if not book.has_makers:
            reached += _reached(book.buy_stops, price) + _reached(book.sell_stops, price)
    _trigger(shard, reached)


def trigger_by_quotes(shard: Shard) -> None:
    """Trigger buy stops by the market makers' best offer, and sell stops by their best bid."""
    reached: list[Order] = []
    for book in shard.books_with_triggers:
        for stops, best in (
            (book.buy_stops, book.offers.best()),
            (book.sell_stops, book.bids.best()),
        ):
            if best is not None and book.phase is Phase.CONTINUOUS:
                reached += _reached(stops, best.price)
    _trigger(shard, reached)


def _reached(stops: BookSide, price: int) -> list[Order]:
    found: list[Order] = []
    for level in reversed(stops.levels):
        if stops.sign * (level.price - price) < 0:
            break
        found += level.orders()
    return found


def _trigger(shard: Shard, orders: list[Order]) -> None:
    """Move stops, in order of entry, to the list that the cascade places them from."""
    for order in sorted(orders, key=lambda order: order.number):
        order.book.remove(order)
        shard.triggered_stops.append(order)
