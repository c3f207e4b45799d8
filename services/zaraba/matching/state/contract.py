"""Hold one contract's rules and months, and where it stands in its day."""

from __future__ import annotations

from datetime import date

from zaraba.books.book import Book
from zaraba.books.books import Books
from zaraba.messages.snapshots import ChangedHours, Moment, SavedBreaker
from zaraba.messages.values import Phase
from zaraba.rulebook.calendar.months import Month
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue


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


class ContractState:
    """The state of one contract in a shard, which the rule functions name `market`."""

    def __init__(
        self, venue: Venue, contract: Contract, business_day: date, books: Books, version: int
    ) -> None:
        self.books = books  # They are the whole shard's, as is the version.
        self.version = version
        self.code: str = contract.code
        self.contract = contract
        self.rules = OrderRules(venue, contract)
        self.business_day = business_day
        self.moments: list[Moment] = []  # The start of each period of the business day.
        self.begun = 0  # How many of those periods have started.
        self.changed_hours: list[ChangedHours] = []
        self.months: dict[int, Month] = {}
        self.halted = False
        self.limit_width: int | None = None
        self.leading_month: int | None = None
        self.trading_day = business_day
        self.trades_before_reference = 0  # The shard's trade count when last prices were cleared.
        self.suspensions: dict[str, list[str]] = {}  # Each member, with those that it clears for.
        self.suspended_by_clearers: set[str] = set()
        self.suspended_members: set[str] = set()  # All whom those suspensions bar.
        self.breaker = SavedBreaker(
            base=None,
            base_prices=[],
            widened_up=0,
            widened_down=0,
            watch_sign=0,
            watch_ends_ns=0,
            halt_ends_ns=0,
        )
        self.lead: ContractState = self  # The contract whose circuit breaker halts this one.
        self.central: Book | None = None  # The month that its circuit breaker watches.

    def has_passed(self, month: Month) -> bool:
        return month.last_trading_day is not None and month.last_trading_day < self.business_day

    def scheduled_phase(self) -> Phase:
        return self.moments[self.begun - 1].phase if self.begun else Phase.CLOSED

    def is_interrupted(self, book: Book) -> bool:
        """Say whether a halt, a pause or the circuit breaker keeps a book from matching.

        A strategy trade is a trade in its legs, so a strategy waits for as long as any leg does.
        """
        parts = [book] + [leg.book for leg in book.legs]
        is_halted = any(part.status.halted or part.status.paused_until_ns != 0 for part in parts)
        return is_halted or self.lead.breaker.halt_ends_ns != 0
