"""What a shard knows, and the few changes that every rule is built from."""

from __future__ import annotations

from datetime import date

from zaraba.books.book import BUY, SELL, Book, Order
from zaraba.books.books import Books
from zaraba.matching.register import Register
from zaraba.messages.commands import Conditions
from zaraba.messages.events import Event, OrderCancelled, OrderRefilled
from zaraba.messages.snapshots import ChangedHours, Moment, SavedBreaker
from zaraba.messages.values import CancelCause, OrderType, Phase, SelfMatch
from zaraba.rulebook.calendars import Rulebook
from zaraba.rulebook.members import member_of
from zaraba.rulebook.months import Month
from zaraba.rulebook.settings import Contract
from zaraba.rulebook.times import NEVER_NS
from zaraba.rulebook.venue import Venue


class Trader:
    def __init__(self, name: str) -> None:
        self.member = member_of(name)
        # Each id in use: its order, or once that has ended, its contract's code until the
        # trading day is over. One table, because each look-up is likely to miss the cache.
        self.ids: dict[str, Order | str] = {}
        self.quotes: dict[tuple[str, int], Order] = {}  # The latest, by symbol and side.

    def live(self, order_id: str) -> Order | None:
        found = self.ids.get(order_id)
        return found if isinstance(found, Order) else None


class OrderRules:
    """The settings that each order is checked against, copied to where they are quick to read."""

    def __init__(self, venue: Venue, contract: Contract) -> None:
        orders = contract.orders
        self.limit_times_in_force = frozenset(orders.time_in_force)
        self.market_times_in_force = frozenset(orders.market_time_in_force)
        on_open = orders.on_open_time_in_force
        self.on_open_times_in_force = frozenset(
            orders.market_time_in_force if on_open is None else on_open
        )
        self.on_open: bool = orders.on_open
        self.pro_rata: bool = contract.allocation == "pro_rata"
        cabinet = contract.cabinet_price
        self.cabinet_price: int | None = None if cabinet is None else contract.units(cabinet)
        self.limits_by_model: bool = contract.price_limit_round == "model"
        self.new_price: bool = "price" in orders.revise
        self.decrease: bool = "decrease" in orders.revise
        self.increase: bool = "increase" in orders.revise
        self.max_lots: int = orders.max_lots
        self.position_limit: int | None = contract.position_limit
        limit = contract.price_limit
        self.limit_width: int | None = None if limit is None else contract.units(limit)
        self.is_guarded: bool = bool(contract.daily_limits or contract.dynamic_breaker)
        self.has_daily_limits: bool = contract.daily_limits is not None
        self.cancel_when_closed: bool = orders.cancel_when_closed
        self.unqualified = venue.unqualified_for(contract)


class Market:
    """One contract in the shard: its rules, its months and where it stands in its day."""

    def __init__(self, venue: Venue, contract: Contract, business_day: date) -> None:
        self.code: str = contract.code
        self.contract = contract
        self.rules = OrderRules(venue, contract)
        self.business_day = business_day
        self.moments: list[Moment] = []
        self.begun = 0
        self.changed_hours: list[ChangedHours] = []
        self.months: dict[int, Month] = {}
        self.halted = False
        self.limit_width: int | None = None
        self.leading_month: int | None = None
        self.trading_day = business_day
        self.trades_before_reference = 0
        self.suspended_members: set[str] = set()
        self.breaker = SavedBreaker(None, [], 0, 0, 0, 0, 0)
        self.lead: Market = self  # Whose breaker it obeys.
        self.central: Book | None = None  # The month that its circuit breaker watches.

    def scheduled_phase(self) -> Phase:
        return self.moments[self.begun - 1].phase if self.begun else Phase.CLOSED

    def holds_up(self, book: Book) -> bool:
        """A strategy trade is a trade in its legs, so it waits for as long as any of them does."""
        parts = [book] + [leg.book for leg in book.legs]
        is_halted = any(part.halted or part.paused_until_ns != 0 for part in parts)
        return is_halted or self.lead.breaker.halt_ends_ns != 0


class Stir:
    """A change at the front of an outright, which may have made a strategy order tradable."""

    def __init__(self, book: Book, sign: int, has_grown: bool) -> None:
        self.book = book
        self.sign = sign
        self.has_grown = has_grown


class Shard:
    def __init__(self, name: str) -> None:
        self.name = name
        self.version = 1
        self.loaded: Rulebook | None = None
        self.time_ns = 0
        self.horizon_ns = 0
        self.next_timer_ns = NEVER_NS
        self.markets: dict[str, Market] = {}
        self.books = Books()
        self.traders: dict[str, Trader] = {}
        self.register = Register()
        self.tickets: dict[str, int] = {}
        self.order_count = 0
        self.trade_count = 0
        self.rolled_cause = -1
        self.events: list[Event] = []
        # These three are emptied before the next command.
        self.partners_due: list[tuple[Order, int]] = []  # OCO orders, with the lots that they lose.
        self.stirred: list[Stir] = []
        self.woken: list[Order] = []
        # Whether any order may have these, so that a market without them pays nothing.
        self.has_stops = False
        self.prevents_self_match = False
        self.books_with_triggers: list[Book] = []  # Where a maker's quote wakes them.

    @property
    def rulebook(self) -> Rulebook:
        assert self.loaded is not None, "a market exists without a rulebook"
        return self.loaded

    def trader(self, name: str) -> Trader:
        trader = self.traders.get(name)
        if trader is None:
            trader = self.traders[name] = Trader(name)
        return trader

    def is_repeat(self, sender: str, ticket: int) -> bool:
        """Note a ticket, and say whether its command has been here before."""
        if ticket == 0:
            return False
        if ticket <= self.tickets.get(sender, 0):
            return True
        self.tickets[sender] = ticket
        return False

    def market_of(self, book: Book) -> Market:
        return self.markets[book.instrument.contract]

    def books_of(self, market: Market) -> list[Book]:
        """Outrights from near to far, then strategies."""
        books = [b for b in self.books.by_symbol.values() if b.instrument.contract == market.code]
        books.sort(key=_listing_order)
        return books

    def leading_book(self, market: Market) -> Book | None:
        """The operator's choice while it trades, else the nearest quarterly month."""
        books = [b for b in self.books_of(market) if not b.legs and b.phase is not Phase.EXPIRED]
        named = [book for book in books if book.instrument.month == market.leading_month]
        quarterly = [book for book in books if book.instrument.month % 100 % 3 == 0]
        return next(iter(named or quarterly or books), None)

    def tie_markets(self) -> None:
        contracts = self.rulebook.venue.contracts
        for market in self.markets.values():
            market.lead = self.markets.get(contracts[market.contract.lead].lead, market)

    def wake_at(self, time_ns: int) -> None:
        self.next_timer_ns = min(self.next_timer_ns, time_ns)

    def rename(self, order: Order, trader: str, order_id: str) -> None:
        self.retire(order)
        order.trader = trader
        order.order_id = order_id
        self.trader(trader).ids[order_id] = order

    def note_conditions(self, order: Order, conditions: Conditions) -> None:
        book = order.book
        if not book.has_makers:
            self.has_stops |= order.is_dormant
        elif order.is_dormant and book not in self.books_with_triggers:
            self.books_with_triggers.append(book)
        self.prevents_self_match |= conditions.self_match is not SelfMatch.ALLOW
        if conditions.order_type is OrderType.QUOTE:
            self.traders[order.trader].quotes[order.book.symbol, order.sign] = order

    def rest(self, order: Order) -> None:
        book = order.book
        self.books.queue(order)
        if book.watching and order.level is book.side(order.sign).best():
            self.stirred.append(Stir(book, order.sign, True))

    def refill(self, order: Order) -> None:
        order.book.remove(order)
        self.rest(order)
        names = order.number, order.trader, order.order_id, order.book.symbol
        self.events.append(OrderRefilled(self.time_ns, *names))

    def note_leaving(self, order: Order) -> None:
        """A level too small for a leg's ratio may hide a larger one behind it."""
        book = order.book
        if book.watching_in_ratio and order.level is book.side(order.sign).best():
            self.stirred.append(Stir(book, order.sign, False))

    def stir_both_sides(self, book: Book) -> None:
        if book.watching:
            self.stirred += [Stir(book, BUY, True), Stir(book, SELL, True)]

    def retire(self, order: Order) -> None:
        """Forget an order that has ended, but not yet its id."""
        self.traders[order.trader].ids[order.order_id] = order.book.instrument.contract

    def pull(self, order: Order, cause: CancelCause, request: str = "") -> None:
        self.note_leaving(order)
        order.book.remove(order)
        self.retire(order)
        order.leave_partner()
        self.events.append(
            OrderCancelled(
                self.time_ns,
                request,
                order.number,
                order.trader,
                order.order_id,
                order.book.symbol,
                order.lots,
                cause,
            )
        )
        order.lots = 0

    def pull_all(self, orders: list[Order], cause: CancelCause) -> None:
        for order in sorted(orders, key=lambda order: order.number):
            self.pull(order, cause)


def _listing_order(book: Book) -> tuple[int, list[int], str]:
    months = [leg.book.instrument.month for leg in book.legs] or [book.instrument.month]
    return len(book.legs), months, book.symbol
