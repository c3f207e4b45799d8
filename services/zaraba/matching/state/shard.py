"""Hold all that a shard knows, with the few changes to it that every rule is built from."""

from __future__ import annotations

from datetime import date

from zaraba.books.book import BUY, SELL, Book, Order
from zaraba.books.books import Books
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.limits import Accounts, Limits
from zaraba.matching.state.positions import Positions
from zaraba.matching.state.post_trade import (
    Blocks,
    Expiries,
    GiveUps,
    OpenTrades,
    Restrictions,
    Settlements,
)
from zaraba.matching.state.trader import TraderOrders
from zaraba.messages.commands import Conditions, RequestId
from zaraba.messages.events import Announced, Event, OrderCancelled, OrderRefilled
from zaraba.messages.snapshots import Receipt
from zaraba.messages.values import (
    AnnouncementCause,
    AnnouncementKind,
    CancelCause,
    OrderType,
    Phase,
    Reason,
    SelfMatch,
)
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import NEVER_NS
from zaraba.rulebook.errors import Refusal


class TopOfBookChange:
    """A change at an outright's best price, which may have made a strategy order tradable."""

    def __init__(self, book: Book, sign: int, has_grown: bool) -> None:
        self.book = book
        self.sign = sign
        self.has_grown = has_grown


class Shard:
    """The whole state of one matching engine. Each rule is a function that takes it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.version = 1
        self.loaded: Rulebook | None = None
        self.time_ns = 0
        self.horizon_ns = 0  # Until the next Clock, no command can move the time beyond this.
        self.next_timer_ns = NEVER_NS
        self.markets: dict[str, ContractState] = {}
        self.books = Books()
        self.traders: dict[str, TraderOrders] = {}
        self.positions = Positions()
        self.open_trades = OpenTrades()
        self.give_ups = GiveUps()
        self.blocks = Blocks()
        self.expiries = Expiries()
        self.settlements = Settlements()
        self.restrictions = Restrictions()
        self.accounts = Accounts()
        self.limits = Limits()
        self.tickets: dict[str, int] = {}  # Each sender's highest duplicate-detection number.
        self.fences: dict[str, int] = {}  # The highest claim seen on each trader's FIX session.
        self.receipts: dict[str, dict[str, Receipt]] = {}  # By login and request id, oldest first.
        self.request_id: RequestId | None = None  # It lasts only to the end of its record.
        # These two last for one PassIdleDays. `sessions/idle.py` sets them.
        self.idle_before: date | None = None
        self.is_unpriced = False
        self.order_count = 0
        self.trade_count = 0
        self.events: list[Event] = []
        # These three hold work that a command has caused, and are emptied before the next one.
        self.partners_due: list[tuple[Order, int]] = []  # OCO orders, with the lots that they lose.
        self.changed_tops: list[TopOfBookChange] = []
        self.triggered_stops: list[Order] = []
        # These are set by the first order that needs them, so that other shards skip the work.
        self.has_stops = False
        self.prevents_self_match = False
        self.books_with_triggers: list[Book] = []  # Books whose stops follow makers' quotes.
        self.quoted_books: list[Book] = []  # Books that have had a market maker's order.

    @property
    def rulebook(self) -> Rulebook:
        assert self.loaded is not None, "a market exists without a rulebook"
        return self.loaded

    def require_rulebook(self) -> None:
        if self.loaded is None:
            raise Refusal(Reason.CLOSED, f"Shard {self.name} has no rulebook yet.")

    def trader(self, name: str) -> TraderOrders:
        trader = self.traders.get(name)
        if trader is None:
            trader = self.traders[name] = TraderOrders(name)
        return trader

    def is_repeat(self, sender: str, ticket: int) -> bool:
        """Record a command's duplicate-detection number, and say whether it was seen before."""
        if ticket == 0:
            return False
        if ticket <= self.tickets.get(sender, 0):
            return True
        self.tickets[sender] = ticket
        return False

    def market_of(self, book: Book) -> ContractState:
        return self.markets[book.instrument.contract]

    def markets_in_turn(self) -> list[ContractState]:
        """Return the contracts, with each after those that its dates and prices depend on."""
        markets = list(self.markets.values())
        if self.version >= 2:
            markets.sort(key=lambda market: market.contract.rank)
        return markets

    def announce(
        self,
        kind: AnnouncementKind,
        markets: list[ContractState],
        text: str,
        instrument: str = "",
        day: date | None = None,
        cause: AnnouncementCause = AnnouncementCause.OPERATOR,
    ) -> None:
        if self.version >= 2:
            codes = [market.code for market in markets]
            self.events.append(Announced(self.time_ns, kind, cause, codes, instrument, day, text))

    def books_of(self, market: ContractState) -> list[Book]:
        """Return a contract's books: outrights from near to far, and then strategies."""
        return self.books.of(market.code)

    def leading_book(self, market: ContractState) -> Book | None:
        """Return the leading month's book.

        That is the operator's choice until it expires, and otherwise the nearest quarterly month,
        or failing that the nearest month.
        """
        books = [b for b in self.books_of(market) if not b.legs and b.phase is not Phase.EXPIRED]
        named = [book for book in books if book.instrument.month == market.leading_month]
        quarterly = [book for book in books if book.instrument.month % 100 % 3 == 0]
        return next(iter(named or quarterly or books), None)

    def link_leads(self) -> None:
        """Point each contract at the one whose circuit breaker and base price it follows."""
        contracts = self.rulebook.venue.contracts
        for market in self.markets.values():
            market.lead = self.markets.get(contracts[market.contract.lead].lead, market)

    def request_timer(self, time_ns: int) -> None:
        """Make sure that the schedule runs no later than `time_ns`."""
        self.next_timer_ns = min(self.next_timer_ns, time_ns)

    def rename(self, order: Order, trader: str, order_id: str) -> None:
        self.retire(order)
        order.trader = trader
        order.order_id = order_id
        self.trader(trader).keep(order)

    def note_conditions(self, order: Order, conditions: Conditions) -> None:
        """Record that an order is a stop, a quote, or asks for self-match prevention."""
        book = order.book
        if not book.has_makers:
            self.has_stops |= order.is_dormant
        elif order.is_dormant and book not in self.books_with_triggers:
            self.books_with_triggers.append(book)
        if book.has_makers and book not in self.quoted_books:
            self.quoted_books.append(book)
        self.prevents_self_match |= conditions.self_match is not SelfMatch.ALLOW
        if conditions.order_type is OrderType.QUOTE:
            self.traders[order.trader].quotes[order.book.symbol, order.sign] = order

    def rest(self, order: Order) -> None:
        """Queue an order in continuous trading, noting if it may now cross a strategy order."""
        book = order.book
        self.books.queue(order)
        if book.implied_in_strategies and order.level is book.side(order.sign).best():
            self.changed_tops.append(TopOfBookChange(book, order.sign, True))

    def refill(self, order: Order) -> None:
        """Show an iceberg's next peak, at the back of the queue at its price."""
        order.book.remove(order)
        self.rest(order)
        self.events.append(
            OrderRefilled(
                time_ns=self.time_ns,
                order_number=order.number,
                trader=order.trader,
                order_id=order.order_id,
                instrument=order.book.symbol,
            )
        )

    def note_leaving(self, order: Order) -> None:
        """Note that an order is leaving the best level, if a strategy takes that leg in a ratio.

        A level too small for the ratio may hide a larger one behind it, so a removal can make a
        strategy order tradable.
        """
        book = order.book
        if book.ratio_strategies and order.level is book.side(order.sign).best():
            self.changed_tops.append(TopOfBookChange(book, order.sign, False))

    def note_both_tops(self, book: Book) -> None:
        """Have the strategies on both sides of an outright checked for orders that can trade."""
        if book.implied_in_strategies:
            self.changed_tops += [
                TopOfBookChange(book, BUY, True),
                TopOfBookChange(book, SELL, True),
            ]

    def retire(self, order: Order) -> None:
        """Forget an order that has ended, but keep its id in use for the trading day."""
        trader = self.traders[order.trader]
        trader.ids[order.order_id] = order.book.instrument.contract
        trader.live_count -= 1

    def pull(self, order: Order, cause: CancelCause, request: str = "") -> None:
        """Cancel what is left of an order, and report it."""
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
        order.recount(0)

    def pull_all(self, orders: list[Order], cause: CancelCause) -> None:
        for order in sorted(orders, key=lambda order: order.number):
            self.pull(order, cause)
