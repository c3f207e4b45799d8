"""Find out whether orders would fill, by matching them on a copy of the books they can touch.

Counting instead would have to foresee shared parents, ratios, icebergs and self-match prevention.
"""

from __future__ import annotations

from zaraba.books.book import Book, BookLeg, BookSide, Order
from zaraba.matching.execution.continuous import match
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import Implied
from zaraba.rulebook.members import member_of


def would_fill(shard: Shard, orders: list[Order], least: list[int]) -> bool:
    """Say whether each order, in turn, would trade at least its lots in `least` at once."""
    dry_run = _DryRun(shard, orders)
    for index, order in enumerate(orders):
        copy = dry_run.order(order)
        match(dry_run.shard, shard.market_of(order.book), copy)
        if copy.filled_lots < least[index]:
            return False
    return True


class _DryRun:
    """A scratch shard that holds copies of the resting orders that some orders could reach."""

    def __init__(self, shard: Shard, orders: list[Order]) -> None:
        self.shard = Shard(shard.name)
        self.shard.markets = shard.markets  # Matching only reads them.
        self._member = member_of(orders[0].trader)
        books: dict[str, Book] = {}
        for order in orders:
            for book in [order.book, *order.book.implied_out_strategies]:
                books.update({leg.book.symbol: leg.book for leg in book.legs})
                books[book.symbol] = book
        # Self-match prevention between an implied order's parents can cancel any number of
        # anyone's orders, so no depth of book is known to be enough.
        is_routed = any(b.instrument.implied is not Implied.NONE for b in books.values())
        # Under a dynamic breaker, one trade can also move the mid-price that limits the next.
        is_guarded = any(shard.market_of(o.book).rules.is_guarded for o in orders)
        self._copies_all_levels = is_routed and (shard.prevents_self_match or is_guarded)
        self._depth = sum([o.lots * max([1] + [leg.lots for leg in o.book.legs]) for o in orders])
        resting: list[Order] = []
        for book in books.values():
            self._copy(book)
            resting += self._within_reach(book.bids) + self._within_reach(book.offers)
        for order in sorted(resting, key=lambda order: order.arrival):
            copy = self.order(order)
            self.shard.books.queue(copy)
            copy.book.hide(copy, order.hidden)

    def order(self, order: Order) -> Order:
        copy = Order(
            order.number,
            order.trader,
            order.order_id,
            self.shard.books.by_symbol[order.book.symbol],
            order.sign,
            order.lots,
            order.price,
            order.time_in_force,
            order.expire,
            order.account,
            order.conditions,
        )
        copy.is_dormant = False
        self.shard.trader(order.trader)
        return copy

    def _copy(self, book: Book) -> None:
        books = self.shard.books
        legs = [BookLeg(books.by_symbol[leg.book.symbol], leg.ratio) for leg in book.legs]
        copy = Book(book.instrument, legs)
        copy.phase, copy.settlement_price = book.phase, book.settlement_price
        copy.reference_price, copy.traded_price = book.reference_price, book.traded_price
        copy.limit_low, copy.limit_high = book.limit_low, book.limit_high
        copy.limit_width, copy.underlying = book.limit_width, book.underlying
        books.adopt(copy)

    def _within_reach(self, side: BookSide) -> list[Order]:
        """Return whole levels of orders, until other members' lots could fill everything."""
        found: list[Order] = []
        lots = 0
        for level in reversed(side.levels):
            if lots >= self._depth and not self._copies_all_levels:
                break
            orders = level.orders()
            found += orders
            lots += sum([o.lots for o in orders if member_of(o.trader) != self._member])
        return found
