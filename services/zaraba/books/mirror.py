"""Rebuild a shard's books from its events, for the services that follow it."""

from __future__ import annotations

from zaraba.books.book import Book, Order, sign_of
from zaraba.books.books import Books
from zaraba.messages.events import (
    Event,
    Fill,
    IndicativePrice,
    InstrumentDelisted,
    InstrumentListed,
    OrderAccepted,
    OrderCancelled,
    OrderHandedOver,
    OrderRefilled,
    OrderRevised,
    OrderTriggered,
    PhaseChanged,
    PricesSettled,
    ReferenceSet,
    Traded,
)
from zaraba.messages.snapshots import SavedBooks
from zaraba.messages.values import Liquidity


class Mirror:
    """A copy of a shard's books, whose orders and phases equal the engine's after each batch."""

    def __init__(self) -> None:
        self.books = Books()
        self.orders: dict[int, Order] = {}  # Live orders, by order number.
        # The index by trader and id is built on first use, since most followers never need it.
        self._by_name: dict[tuple[str, str], Order] | None = None
        self._changed: dict[str, Book] = {}

    def restore(self, saved: SavedBooks) -> None:
        for order in self.books.restore(saved):
            self._keep(order)

    def find(self, trader: str, order_id: str) -> Order | None:
        if self._by_name is None:
            self._by_name = {(o.trader, o.order_id): o for o in self.orders.values()}
        return self._by_name.get((trader, order_id))

    def take_changed(self) -> list[Book]:
        """Return the books whose orders, phase or prices have changed since the last call."""
        changed = list(self._changed.values())
        self._changed.clear()
        return changed

    def apply_all(self, events: list[Event]) -> list[Event]:
        """Apply the events, and return those that do more than enter, revise or cancel an order."""
        others = []
        for event in events:
            self.apply(event)
            if not isinstance(event, (OrderAccepted, OrderRevised, OrderCancelled)):
                others.append(event)
        return others

    def apply(self, event: Event) -> None:
        if isinstance(event, OrderAccepted):
            self._accept(event)
        elif isinstance(event, OrderCancelled):
            self._reduce(self.orders[event.order_number], event.lots)
        elif isinstance(event, OrderRevised):
            self._revise(event)
        elif isinstance(event, Traded):
            for fill in event.fills:
                self._fill(fill)
        elif isinstance(event, OrderHandedOver):
            self._rename(self.orders[event.order_number], event.trader, event.order_id)
        elif isinstance(event, (OrderRefilled, OrderTriggered)):
            order = self.orders[event.order_number]
            self._changed[event.instrument] = order.book
            order.book.remove(order)
            order.is_dormant = False
            self.books.queue(order)
        else:
            self._apply_to_books(event)

    def _apply_to_books(self, event: Event) -> None:
        if isinstance(event, IndicativePrice):
            book = self.books.by_symbol[event.instrument]
            book.auction.indicative_price = event.price
            book.auction.indicative_lots = event.lots
        elif isinstance(event, ReferenceSet):
            book = self._changed[event.instrument] = self.books.by_symbol[event.instrument]
            book.reference_price = event.price
            if event.by_operator:
                book.settlement_price = event.price
        elif isinstance(event, PricesSettled):
            for book in self.books.note_settlement(event.kind, event.prices):
                self._changed[book.symbol] = book
        elif isinstance(event, PhaseChanged):
            for symbol in event.instruments:
                book = self._changed[symbol] = self.books.by_symbol[symbol]
                book.enter(event.phase)
        elif isinstance(event, InstrumentListed):
            self._changed[event.instrument.symbol] = self.books.define(event.instrument)
        elif isinstance(event, InstrumentDelisted):
            self.books.delist(event.instrument)

    def _accept(self, event: OrderAccepted) -> None:
        book = self._changed[event.instrument] = self.books.by_symbol[event.instrument]
        order = Order(
            event.order_number,
            event.trader,
            event.order_id,
            book,
            sign_of(event.side),
            event.lots,
            event.price,
            event.time_in_force,
            event.expire,
            event.account,
            event.conditions,
            event.customer,
        )
        self._keep(order)
        self.books.queue(order)

    def _revise(self, event: OrderRevised) -> None:
        order = self.orders[event.order_number]
        if event.previous_id:
            self._rename(order, event.trader, event.order_id)
        self._changed[event.instrument] = order.book
        order.expire = event.expire or order.expire
        if event.keeps_priority:
            order.book.decrease(order, order.lots - event.lots)
            return
        order.book.remove(order)
        order.lots = event.lots
        order.price = event.price
        self.books.queue(order)

    def _rename(self, order: Order, trader: str, order_id: str) -> None:
        if self._by_name is not None:
            self._by_name[trader, order_id] = self._by_name.pop((order.trader, order.order_id))
        order.trader = trader
        order.order_id = order_id

    def _keep(self, order: Order) -> None:
        self.orders[order.number] = order
        if self._by_name is not None:
            self._by_name[order.trader, order.order_id] = order

    def _fill(self, fill: Fill) -> None:
        if not fill.is_leg and fill.liquidity is not Liquidity.OFF_BOOK:
            order = self.orders[fill.order_number]
            order.filled_lots += fill.lots
            self._reduce(order, fill.lots)

    def _reduce(self, order: Order, lots: int) -> None:
        self._changed[order.book.symbol] = order.book
        order.book.reduce(order, lots)
        if order.lots == 0:
            del self.orders[order.number]
            if self._by_name is not None:
                del self._by_name[order.trader, order.order_id]
