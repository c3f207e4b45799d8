"""Follow a shard's books, and publish each implied quote that changes."""

from __future__ import annotations

from zaraba.books.book import BUY, SELL, Book, side_of
from zaraba.books.mirror import Mirror
from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.implied.routes import published_quote
from zaraba.messages.quotes import ImpliedQuote
from zaraba.messages.snapshots import ImpliedState


class ImpliedService(Service):
    def __init__(self, shard: str) -> None:
        super().__init__(f"implied.{shard}", [Topic("events", shard)], Topic("implied", shard))
        self._mirror = Mirror()
        self._published: dict[tuple[str, int], tuple[int, int]] = {}

    def handle(self, delivery: Delivery) -> Outcome:
        self._mirror.apply_all(delivery.messages)
        return Outcome(self._requote(delivery.messages[-1].time_ns))

    def save(self) -> ImpliedState:
        return ImpliedState(books=self._mirror.books.save())

    def restore(self, state: ImpliedState) -> None:
        self._mirror.restore(state.books)
        for book in self._mirror.books.by_symbol.values():
            self._quote(book, 0)

    def _requote(self, time_ns: int) -> list[ImpliedQuote]:
        affected: dict[str, Book] = {}
        changed = self._mirror.take_changed()
        # Only orders imply prices, and the phases of an empty market change many times a day.
        for book in changed if self._mirror.orders or self._published else ():
            affected[book.symbol] = book
            affected.update((s.symbol, s) for s in book.strategies if s.instrument.shows_implied_in)
            for strategy in (book, *book.implied_out_strategies):
                affected.update((leg.book.symbol, leg.book) for leg in strategy.legs)
        return [
            quote for name in sorted(affected) for quote in self._quote(affected[name], time_ns)
        ]

    def _quote(self, book: Book, time_ns: int) -> list[ImpliedQuote]:
        changes = []
        for sign in (BUY, SELL):
            key, quote = (book.symbol, sign), published_quote(book, sign)
            if quote == self._published.get(key):
                continue
            if quote is None:
                del self._published[key]
            else:
                self._published[key] = quote
            price, lots = quote or (None, 0)
            changes.append(ImpliedQuote(time_ns, book.symbol, side_of(sign), price, lots))
        return changes
