"""Find one trader's orders in a shard by the ids that the trader gave them."""

from __future__ import annotations

from zaraba.books.book import Order
from zaraba.rulebook.members import member_of


class TraderOrders:
    def __init__(self, name: str) -> None:
        self.member = member_of(name)
        # An id maps to its live order. Once the order has ended, the id maps to its contract's
        # code until the trading day is over, so that it cannot be used again. One table serves
        # both purposes, because each look-up is likely to miss the processor's cache.
        self.ids: dict[str, Order | str] = {}
        self.live_count = 0
        self.quotes: dict[tuple[str, int], Order] = {}  # The latest quote, by symbol and side.

    def keep(self, order: Order) -> None:
        self.ids[order.order_id] = order
        self.live_count += 1

    def live(self, order_id: str) -> Order | None:
        found = self.ids.get(order_id)
        return found if isinstance(found, Order) else None
