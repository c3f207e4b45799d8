"""One trader's orders in a shard, by the ids that the trader gave them."""

from __future__ import annotations

from zaraba.books.book import Order
from zaraba.rulebook.members import member_of


class TraderOrders:
    def __init__(self, name: str) -> None:
        self.member = member_of(name)
        # Each id in use: its order, or once that has ended, its contract's code until the
        # trading day is over. One table, because each look-up is likely to miss the cache.
        self.ids: dict[str, Order | str] = {}
        self.quotes: dict[tuple[str, int], Order] = {}  # The latest, by symbol and side.

    def live(self, order_id: str) -> Order | None:
        found = self.ids.get(order_id)
        return found if isinstance(found, Order) else None
