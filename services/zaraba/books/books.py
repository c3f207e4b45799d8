"""List a shard's books, queue orders in them, and save and restore them."""

from __future__ import annotations

from bisect import insort

from zaraba.books.book import Book, BookLeg, Order, side_of, sign_of
from zaraba.books.book_state import QuoteRequest
from zaraba.messages.commands import SettlementPrice
from zaraba.messages.events import Instrument
from zaraba.messages.snapshots import SavedBook, SavedBooks, SavedOrder
from zaraba.messages.values import Method, Phase, PriceKind
from zaraba.rulebook.calendar.times import NEVER_NS


class Books:
    """All the books of one shard, with the counter that gives its orders their time priority."""

    def __init__(self) -> None:
        self.by_symbol: dict[str, Book] = {}
        self._arrivals = 0
        # These three spare a shard with many series a look at each of them for every timer.
        self._paused: set[str] = set()  # It may still name a book whose pause has ended.
        self._by_contract: dict[str, list[Book]] = {}
        self._expiries_ns: dict[str, int] = {}

    def __del__(self) -> None:
        """Unlink the orders, because the garbage collector cannot see their cycles."""
        for book in self.by_symbol.values():
            for order in book.all_orders():
                order.leave_partner()
                book.remove(order)

    def define(self, instrument: Instrument) -> Book:
        """List an instrument, or give a listed one its new definition."""
        book = self.by_symbol.get(instrument.symbol)
        if book is not None:
            book.instrument = instrument
            self.forget_expiry(instrument.contract)
            return book
        legs = [BookLeg(self.by_symbol[leg.instrument], leg.ratio) for leg in instrument.legs]
        book = Book(instrument, legs)
        book.underlying = self.by_symbol.get(instrument.underlying)
        self.adopt(book)
        return book

    def adopt(self, book: Book) -> None:
        """List a book that has been built already."""
        self.by_symbol[book.symbol] = book
        book.is_listed = True
        for leg in book.legs:
            leg.book.strategies.append(book)
        code = book.instrument.contract
        if code in self._by_contract:
            insort(self._by_contract[code], book, key=_listing_order)
        if code in self._expiries_ns:
            self._expiries_ns[code] = min(self._expiries_ns[code], _expiry_ns(book))

    def delist(self, symbol: str) -> None:
        book = self.by_symbol.pop(symbol)
        assert not book.all_orders(), f"{symbol} was delisted with orders in it"
        book.is_listed = False
        for leg in book.legs:
            leg.book.strategies.remove(book)
        self._by_contract.pop(book.instrument.contract, None)
        self.forget_expiry(book.instrument.contract)

    def of(self, code: str) -> list[Book]:
        """Return a contract's books: outrights from near to far, and then strategies."""
        if code not in self._by_contract:
            books = [book for book in self.by_symbol.values() if book.instrument.contract == code]
            self._by_contract[code] = sorted(books, key=_listing_order)
        return list(self._by_contract[code])

    def next_expiry_ns(self, code: str) -> int:
        """Return the soonest time at which one of a contract's books stops trading."""
        if code not in self._expiries_ns:
            times = [_expiry_ns(book) for book in self.of(code)]
            self._expiries_ns[code] = min(times, default=NEVER_NS)
        return self._expiries_ns[code]

    def forget_expiry(self, code: str) -> None:
        """Whoever expires one of a contract's listed books must call this."""
        self._expiries_ns.pop(code, None)

    def pause(self, book: Book, until_ns: int) -> None:
        book.status.paused_until_ns = until_ns
        self._paused.add(book.symbol)

    def next_reopening_ns(self) -> int:
        """Return the time at which the soonest pause ends."""
        soonest_ns = NEVER_NS
        for symbol in list(self._paused):
            book = self.by_symbol.get(symbol)
            if book is None or not book.status.paused_until_ns:
                self._paused.remove(symbol)
            else:
                soonest_ns = min(soonest_ns, book.status.paused_until_ns)
        return soonest_ns

    def queue(self, order: Order) -> None:
        """Put an order at the back of the queue at its price."""
        self._arrivals += 1
        order.arrival = self._arrivals
        order.book.add(order)

    def note_settlement(self, kind: PriceKind, prices: list[SettlementPrice]) -> list[Book]:
        """Record daily settlement prices on their books, and return the books that took one."""
        noted = []
        for found in prices if kind is PriceKind.DAILY else []:
            book = self.by_symbol.get(found.instrument)
            # A price taken from a strategy's leg can mark a position, but is too arbitrary to be
            # the base of other prices.
            if book is not None and found.method is not Method.LEG_TRADE:
                book.settlement_price, book.volatility = found.price, found.volatility
                noted.append(book)
        return noted

    def save(self) -> SavedBooks:
        orders = [order for book in self.by_symbol.values() for order in book.all_orders()]
        orders.sort(key=lambda order: order.arrival)
        return SavedBooks(
            books=[_saved_book(book) for book in self.by_symbol.values()],
            orders=[_saved_order(order) for order in orders],
        )

    def restore(self, saved: SavedBooks) -> list[Order]:
        for state in saved.books:
            book = self.define(state.instrument)
            book.phase = state.phase
            book.status.halted = state.halted
            book.auction.awaits_opening = state.awaits_opening
            book.reference_price = state.reference_price
            book.traded_price = state.traded_price
            book.limit_width = state.limit_width
            book.limit_low = state.limit_low
            book.limit_high = state.limit_high
            book.auction.indicative_price = state.indicative_price
            book.auction.indicative_lots = state.indicative_lots
            book.settlement_price = state.settlement_price
            book.volatility = state.volatility
            book.makers_mid = state.makers_mid
            book.creator = state.creator
            book.quote_request = QuoteRequest(state.requested_ns, state.requested_lots)
            book.breaker_reference = state.breaker_reference
            if state.paused_until_ns:
                self.pause(book, state.paused_until_ns)
        orders = {order.order_number: self._restore_order(order) for order in saved.orders}
        for order in saved.orders:
            orders[order.order_number].partner = orders.get(order.partner)
        return list(orders.values())

    def _restore_order(self, saved: SavedOrder) -> Order:
        order = Order(
            saved.order_number,
            saved.trader,
            saved.order_id,
            self.by_symbol[saved.instrument],
            sign_of(saved.side),
            saved.lots,
            saved.price,
            saved.time_in_force,
            saved.expire,
            saved.account,
            saved.conditions,
            saved.customer,
        )
        order.filled_lots = saved.filled_lots
        order.is_dormant = saved.is_dormant
        self.queue(order)
        order.book.hide(order, saved.hidden)
        return order


def _listing_order(book: Book) -> tuple[int, list[int], str]:
    months = [leg.book.instrument.month for leg in book.legs] or [book.instrument.month]
    return len(book.legs), months, book.symbol


def _expiry_ns(book: Book) -> int:
    ends_ns = book.instrument.trading_ends_ns
    return NEVER_NS if ends_ns is None or book.phase is Phase.EXPIRED else ends_ns


def _saved_book(book: Book) -> SavedBook:
    return SavedBook(
        instrument=book.instrument,
        makers_mid=book.makers_mid,
        phase=book.phase,
        halted=book.status.halted,
        awaits_opening=book.auction.awaits_opening,
        reference_price=book.reference_price,
        traded_price=book.traded_price,
        limit_width=book.limit_width,
        limit_low=book.limit_low,
        limit_high=book.limit_high,
        indicative_price=book.auction.indicative_price,
        indicative_lots=book.auction.indicative_lots,
        settlement_price=book.settlement_price,
        volatility=book.volatility,
        creator=book.creator,
        requested_ns=book.quote_request.time_ns,
        requested_lots=book.quote_request.lots,
        breaker_reference=book.breaker_reference,
        paused_until_ns=book.status.paused_until_ns,
    )


def _saved_order(order: Order) -> SavedOrder:
    return SavedOrder(
        order_number=order.number,
        trader=order.trader,
        order_id=order.order_id,
        instrument=order.book.symbol,
        side=side_of(order.sign),
        lots=order.lots,
        filled_lots=order.filled_lots,
        price=order.price,
        time_in_force=order.time_in_force,
        expire=order.expire,
        account=order.account,
        customer=order.customer,
        conditions=order.conditions,
        hidden=order.hidden,
        is_dormant=order.is_dormant,
        partner=0 if order.partner is None else order.partner.number,
    )
