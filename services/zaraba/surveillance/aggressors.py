"""Record who has lately moved each outright's price, for ramping and marking the close."""

from __future__ import annotations

from zaraba.books.book import Book, Order
from zaraba.messages.events import Fill
from zaraba.messages.snapshots import Act
from zaraba.rulebook.settings.contract import Contract
from zaraba.surveillance.context import Detector


class Aggressors(Detector):
    """Keep the recent fills of aggressive orders in each outright.

    An act's `context` is where the market stood before it: the last price, or a better quote.
    """

    def window_seconds(self, contract: Contract) -> int:
        rules = contract.surveillance
        ramp_seconds = rules.ramping.steps * rules.ramping.gap_seconds
        close_seconds = contract.settlement.window_minutes * 60
        return max(ramp_seconds, close_seconds, rules.marking_the_close.last_seconds)

    def sweep(self) -> None:
        """Drop old fills, but keep each instrument's latest, which gives its last price."""
        context = self.context
        for key, acts in list(self.trails.items()):
            start_ns = context.ago(self.window_seconds(context.contract(key[1])))
            self.since(key, min(start_ns, acts[-1].time_ns))
            if key[1] not in context.mirror.books.by_symbol:
                del self.trails[key]

    def was_taken(self, order: Order, fill: Fill) -> None:
        """Count as an aggressor a resting order that buys above the last price, or sells below."""
        last = self._last_price(order.book)
        if last is not None and order.sign * (fill.price - last) > 0:
            self.took(order, fill)

    def took(self, order: Order, fill: Fill) -> Act:
        book, sign = order.book, order.sign
        acts = self.trails.setdefault(("", book.symbol), [])
        stood = self._last_price(book)
        for level in reversed(book.side(sign).levels[-2:]):
            if sign * (level.price - fill.price) < 0:
                stood = (
                    level.price if stood is None else sign * max(sign * stood, sign * level.price)
                )
                break
        acts.append(self.context.act_in(fill, fill.price if stood is None else stood))
        return acts[-1]

    def taken(self, book: Book, start_ns: int) -> list[Act]:
        acts = self.trails.get(("", book.symbol), [])
        first = len(acts)
        while first and acts[first - 1].time_ns >= start_ns:
            first -= 1
        return acts[first:]

    def forget(self, symbol: str) -> None:
        self.trails.pop(("", symbol), None)

    def _last_price(self, book: Book) -> int | None:
        """Return the last price before the current trade, whose fills may be noted already."""
        for act in reversed(self.trails.get(("", book.symbol), [])[-3:]):
            if act.sequence != self.context.sequence:
                return act.price
        return book.reference_price
