"""Stop orders sleep outside the book until a trade, or a maker's quote, reaches them."""

from __future__ import annotations

from zaraba.books.book import BookSide, Order
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import Fill
from zaraba.messages.values import Phase


def put_to_sleep(shard: Shard, order: Order) -> None:
    """Unless today's last trade has reached it already."""
    book = order.book
    shard.books.queue(order)
    trigger = order.level.price if order.level is not None else 0
    last = book.traded_price if book.phase is Phase.CONTINUOUS and not book.has_makers else None
    if last is not None and order.sign * (last - trigger) >= 0:
        _wake(shard, [order])


def wake_stops(shard: Shard, fills: list[Fill]) -> None:
    """After a trade whose prices were bid: not a quote, a block, or two strategy orders' legs."""
    reached: list[Order] = []
    for symbol, price in {fill.instrument: fill.price for fill in fills}.items():
        book = shard.books.by_symbol[symbol]
        if not book.has_makers:
            reached += _reached(book.buy_stops, price) + _reached(book.sell_stops, price)
    _wake(shard, reached)


def trigger_by_quotes(shard: Shard) -> None:
    """A buy trigger looks at the makers' best offer, and a sell trigger at their best bid."""
    reached: list[Order] = []
    for book in shard.books_with_triggers:
        for stops, best in (
            (book.buy_stops, book.offers.best()),
            (book.sell_stops, book.bids.best()),
        ):
            if best is not None and book.phase is Phase.CONTINUOUS:
                reached += _reached(stops, best.price)
    _wake(shard, reached)


def _reached(stops: BookSide, price: int) -> list[Order]:
    found: list[Order] = []
    for level in reversed(stops.levels):
        if stops.sign * (level.price - price) < 0:
            break
        found += level.orders()
    return found


def _wake(shard: Shard, orders: list[Order]) -> None:
    for order in sorted(orders, key=lambda order: order.number):
        order.book.remove(order)
        shard.triggered_stops.append(order)
