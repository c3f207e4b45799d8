"""Match market makers' orders only with other members' orders (TFX FX Article 3(1))."""

from __future__ import annotations

from zaraba.books.book import BUY, SELL, Book, Order
from zaraba.matching.execution.fills import trade_directly
from zaraba.matching.state.shard import Shard
from zaraba.rulebook.instruments.ticks import nearest


def match_across(shard: Shard, order: Order) -> None:
    book = order.book
    opposite = book.others(-order.sign) if order.is_makers() else book.side(-order.sign)
    while order.lots:
        resting = opposite.front()
        if resting is None:
            return
        price = order.price if resting.price is None else resting.price
        if price is None or not order.reaches(price):
            return
        _trade(shard, resting, order, price, False)


def open_across(shard: Shard, book: Book) -> None:
    """Trade the orders that crossed in pre-open, at the market makers' prices."""
    for sign in (BUY, SELL):
        while True:
            other, level = book.others(sign).front(), book.side(-sign).best()
            if other is None or level is None or not other.reaches(level.price):
                break
            _trade(shard, level.front(), other, level.price, True)


def note_mids(shard: Shard) -> None:
    for book in shard.quoted_books:
        bid, offer = book.bids.best(), book.offers.best()
        if bid is not None and offer is not None:
            book.makers_mid = nearest(book.instrument, bid.price + offer.price, 2)


def _trade(shard: Shard, first: Order, second: Order, price: int, auction: bool) -> None:
    trade_directly(shard, first, second, min(first.lots, second.lots), price, auction)
    shard.open_trades.by_number[shard.trade_count].maker = (
        first if first.is_makers() else second
    ).number
