"""Keep one instrument's resting orders in price and time priority.

Nothing here decides whether two orders trade.
"""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.books.book_state import NO_QUOTE_REQUEST, AuctionState, TradingStatus
from zaraba.books.exposure import Exposure
from zaraba.messages.commands import Conditions
from zaraba.messages.events import Instrument
from zaraba.messages.values import (
    Account,
    Implied,
    OrderType,
    Phase,
    Side,
    TimeInForce,
    TradingMethod,
)

# Sides are signs here, so that one formula serves bids and offers, bought legs and sold ones.
BUY: Final = 1
SELL: Final = -1


def sign_of(side: Side) -> int:
    return BUY if side is Side.BUY else SELL


def side_of(sign: int) -> Side:
    return Side.BUY if sign == BUY else Side.SELL


# Millions of orders may rest, so the garbage collector does not track them. `Books` breaks their
# reference cycles instead.
@mypyc_attr(acyclic=True)
class Order:
    """A live order, whose `lots` are those still open. A market order has no price."""

    def __init__(
        self,
        number: int,
        trader: str,
        order_id: str,
        book: Book,
        sign: int,
        lots: int,
        price: int | None,
        time_in_force: TimeInForce,
        expire: date | None,
        account: Account,
        conditions: Conditions | None = None,
        customer: str = "",
    ) -> None:
        self.number = number
        self.trader = trader
        self.order_id = order_id
        self.book = book
        self.sign = sign
        self.lots = lots
        self.price = price
        self.time_in_force = time_in_force
        self.expire = expire
        self.account = account
        self.customer = customer
        self.conditions = conditions
        # A stop order is dormant until it is triggered.
        self.is_dormant = conditions is not None and conditions.trigger is not None
        self.hidden = 0  # How many of `lots` an iceberg is not showing, while it is queued.
        self.filled_lots = 0
        self.arrival = 0  # Time priority across the whole shard: the lower number came first.
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None
        self.partner: Order | None = None  # The other order of a one-cancels-the-other pair.
        # Only the engine sets these, and only for a member that has a limit.
        self.exposure: Exposure | None = None
        self.counted = 0  # The lots that count there.

    def shown(self) -> int:
        return self.lots - self.hidden

    def peak(self) -> int:
        """Return the most lots that an iceberg shows at once, or 0 for any other order."""
        return 0 if self.conditions is None else self.conditions.peak

    def reaches(self, price: int) -> bool:
        """Say whether the order's limit allows it to trade at `price`."""
        limit = self.price
        return limit is None or (limit >= price if self.sign == BUY else limit <= price)

    def leave_partner(self) -> None:
        partner = self.partner
        if partner is not None:
            partner.partner = None
            self.partner = None
            partner.recount(0)

    def recount(self, filled: int) -> None:
        """Tell its account's limits of a change to its lots, of which `filled` have traded.

        Only one order of a pair can be filled, so the second counts what the first does not.
        """
        exposure, partner, lots = self.exposure, self.partner, self.lots
        if exposure is None:
            return
        if partner is not None:
            if partner.number < self.number:
                lots = max(0, lots - partner.lots)
            else:
                partner.recount(0)
        exposure.change(self.sign, lots - self.counted, filled)
        self.counted = lots

    def order_type(self) -> OrderType:
        return OrderType.ORDINARY if self.conditions is None else self.conditions.order_type

    def is_makers(self) -> bool:
        """Say whether this is a market maker's order or quote."""
        return self.order_type() is OrderType.MM or self.order_type() is OrderType.QUOTE


class Level:
    """The orders at one price, in time priority.

    They form a linked list, so that any order can leave it in constant time.
    """

    def __init__(self, price: int) -> None:
        self.price = price
        self.lots = 0  # Only shown lots count here.
        self.hidden = 0
        self.first: Order | None = None
        self.last: Order | None = None

    def all_lots(self) -> int:
        return self.lots + self.hidden

    def front(self) -> Order:
        assert self.first is not None, "an empty level was left in a book"
        return self.first

    def append(self, order: Order) -> None:
        order.level = self
        order.ahead = self.last
        if self.last is None:
            self.first = order
        else:
            self.last.behind = order
        self.last = order
        self.lots += order.lots

    def remove(self, order: Order) -> None:
        ahead, behind = order.ahead, order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        order.level = None
        order.ahead = None
        order.behind = None
        self.lots -= order.lots

    def orders(self) -> list[Order]:
        found = []
        order = self.first
        while order is not None:
            found.append(order)
            order = order.behind
        return found


class BookSide:
    """The price levels of one side of a book, and the market orders that wait beside them."""

    def __init__(self, sign: int, market_orders_lead: bool = False) -> None:
        self.sign = sign
        self._market_orders_lead = market_orders_lead
        # The best price is last, where a list changes most cheaply.
        self.levels: list[Level] = []
        self._by_price: dict[int, Level] = {}
        self.on_open = Level(0)  # Market orders that wait for the opening.

    def best(self) -> Level | None:
        return self.levels[-1] if self.levels else None

    def lots_at(self, price: int) -> int:
        level = self._by_price.get(price)
        return 0 if level is None else level.lots

    def add(self, order: Order, price: int | None) -> None:
        if price is None:
            self.on_open.append(order)
            return
        level = self._by_price.get(price)
        if level is None:
            level = self._by_price[price] = Level(price)
            self.levels.insert(self._index_of(price), level)
        level.append(order)

    def remove(self, order: Order, level: Level) -> None:
        level.remove(order)
        if level.first is None and level is not self.on_open:
            self.levels.pop(self._index_of(level.price))
            del self._by_price[level.price]

    def orders(self) -> list[Order]:
        """Return every order on this side, in priority order."""
        found = [order for level in reversed(self.levels) for order in level.orders()]
        waiting = self.on_open.orders()
        return waiting + found if self._market_orders_lead else found + waiting

    def front(self) -> Order | None:
        """Return the order that trades next, under methods that put market orders first."""
        level = self.best()
        return self.on_open.first or (None if level is None else level.first)

    def _index_of(self, price: int) -> int:
        """Return the index where the level at `price` is, or would be inserted."""
        levels = self.levels
        bids = self.sign == BUY
        low, high = 0, len(levels)
        while low < high:
            middle = (low + high) >> 1
            found = levels[middle].price
            if found < price if bids else found > price:
                low = middle + 1
            else:
                high = middle
        return low


class BookLeg:
    """One leg of a strategy. Its ratio is negative if the strategy's buyer sells the leg."""

    def __init__(self, book: Book, ratio: int) -> None:
        self.book = book
        self.ratio = ratio
        self.sign = BUY if ratio > 0 else SELL
        self.lots = abs(ratio)


class Book:
    """One instrument's queues, its phase, and the prices that its orders are checked against.

    What an ordinary order reads is kept directly on the book, for speed. The comment over each
    group of fields names who may change them; those modules are under `matching/`, unless they
    start with `books/`. Beyond that, a snapshot restores fields, a dry run copies them, and
    `books/mirror.py` repeats on its own books the changes that the events report.
    """

    def __init__(self, instrument: Instrument, legs: list[BookLeg]) -> None:
        # The definition. Only `instrument` is ever replaced, by `books/books.py`.
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.legs = legs
        self.has_makers = instrument.method is TradingMethod.MARKET_MAKING

        # The listing. `books/books.py` and `sessions/listing.py` write these.
        self.is_listed = False
        self.creator = ""  # Who opened this strategy market, unless the calendar listed it.
        self.underlying: Book | None = None  # An option's future.
        self.strategies: list[Book] = []  # Every listed strategy that has this outright as a leg.

        # The queues. Only this class's methods change them. Under market making, `bids` and
        # `offers` hold the makers' orders, and the other two hold everyone else's, unpublished.
        market_orders_lead = instrument.method is not TradingMethod.UNCROSSING
        self.bids = BookSide(BUY, market_orders_lead)
        self.offers = BookSide(SELL, market_orders_lead)
        self.other_bids = BookSide(BUY, True)
        self.other_offers = BookSide(SELL, True)
        self.resting = 0  # The number of orders in those four.
        # Stops queue by trigger price. Rising prices reach the lowest buy stop first, so buy
        # stops are sorted as offers are, and sell stops as bids are.
        self.buy_stops = BookSide(SELL)
        self.sell_stops = BookSide(BUY)

        # The implied links: those of `strategies` that hold an order. A strategy's own `add` and
        # `remove` enter it in its legs' lists, and take it out again.
        self.implied_out_strategies: list[Book] = []  # These put implied orders in this book.
        self.implied_in_strategies: list[Book] = []  # These only take implied orders from it.
        self.ratio_strategies: list[Book] = []  # Of the latter, those that take several lots.

        # The phase. Only `enter` changes it, for `sessions/phases.py` and `sessions/listing.py`.
        self.phase = Phase.CLOSED

        # Today's last trade price. `execution/fills.py` sets it, `post_trade/invalidation.py`
        # winds it back, and `sessions/schedule.py` clears it when reference prices fall due.
        self.traded_price: int | None = None
        # The middle of the makers' best quotes, when they last had both in this trading day.
        # `execution/market_making.py` sets it, and `sessions/schedule.py` clears it.
        self.makers_mid: int | None = None

        # The reference price. `sessions/operator.py` sets it, for the operator or from settlement
        # prices. Until those arrive, `sessions/schedule.py` puts the last trade price here.
        self.reference_price: int | None = None
        # The previous settlement. `books/books.py` records both from the daily prices, and
        # `sessions/operator.py` can replace the price.
        self.settlement_price: int | None = None
        self.volatility: int | None = None

        # The operator's price limits, which replace the venue's. `sessions/operator.py` sets them.
        self.limit_width: int | None = None
        self.limit_low: int | None = None
        self.limit_high: int | None = None
        # The centre of the dynamic range, held while the book is not matching.
        # `execution/continuous.py` and `sessions/phases.py` fix it as matching stops, and the
        # latter clears it. `risk/dynamic_breaker.py` steps it during a pause.
        self.breaker_reference: int | None = None

        # Each of these classes names its own writers.
        self.auction = AuctionState()
        self.status = TradingStatus()
        self.quote_request = NO_QUOTE_REQUEST

    def side(self, sign: int) -> BookSide:
        return self.bids if sign == BUY else self.offers

    def others(self, sign: int) -> BookSide:
        """Return one side of the orders that are not market makers', under market making."""
        return self.other_bids if sign == BUY else self.other_offers

    def enter(self, phase: Phase) -> None:
        """Move the book into a phase, which withdraws its indicative price."""
        self.phase = phase
        self.auction.indicative_price = None
        self.auction.indicative_lots = 0
        if phase is Phase.PRE_OPEN:
            self.auction.awaits_opening = True

    def last_price(self) -> int | None:
        """Return today's last trade price, or the reference price if there has been no trade.

        Only a trade between two orders of this book counts.
        """
        return self.reference_price if self.traded_price is None else self.traded_price

    def base_price(self) -> int | None:
        """Return the amount that a strategy's price is quoted relative to.

        That is 0 unless it is quoted against its legs' settlement prices, and None while one of
        those is missing.
        """
        base = 0
        if self.instrument.against_settlement:
            for leg in self.legs:
                if leg.book.settlement_price is None:
                    return None
                base += leg.ratio * leg.book.settlement_price
        return base

    def leg_sign(self, outright: Book) -> int:
        for leg in self.legs:
            if leg.book is outright:
                return leg.sign
        raise AssertionError(f"{outright.symbol} is no leg of {self.symbol}")

    def is_cabinet(self, price: int) -> bool:
        """Say whether `price` marks a cabinet order: zero, where the minimum price is higher."""
        lowest = self.instrument.minimum_price
        return price == 0 and lowest is not None and lowest > 0

    def orders(self) -> list[Order]:
        """Return the resting orders, which leaves out stops that have not been triggered."""
        sides = [self.bids, self.other_bids, self.offers, self.other_offers]
        return [order for side in sides for order in side.orders()]

    def has_orders(self) -> bool:
        return self.resting > 0 or bool(self.buy_stops.orders() or self.sell_stops.orders())

    def all_orders(self) -> list[Order]:
        return self.orders() + self.buy_stops.orders() + self.sell_stops.orders()

    def add(self, order: Order) -> None:
        conditions = order.conditions
        if conditions is not None and order.is_dormant:
            self._stops(order).add(order, conditions.trigger)
            return
        self._side_of(order).add(order, order.price)
        if conditions is not None and conditions.peak:
            self.hide(order, max(0, order.lots - conditions.peak))
        self.resting += 1
        if self.resting == 1 and self.legs:
            for links in self._implied_links():
                links.append(self)

    def remove(self, order: Order) -> None:
        """Take an order out of its queue, if it is in one."""
        level = order.level
        if level is None:
            return
        if order.is_dormant:
            self._stops(order).remove(order, level)
            return
        if order.hidden:
            self.hide(order, 0)
        self._side_of(order).remove(order, level)
        self.resting -= 1
        if self.resting == 0 and self.legs:
            for links in self._implied_links():
                links.remove(self)

    def reduce(self, order: Order, lots: int) -> None:
        """Take `lots` off an order, those shown first. It keeps its place while any are left."""
        order.lots -= lots
        if order.level is not None:
            order.level.lots -= lots
            if order.hidden > order.lots:
                self.hide(order, order.lots)
            if order.lots == 0:
                self.remove(order)

    def decrease(self, order: Order, lots: int) -> None:
        """Make an order smaller without a trade, taking its hidden lots first."""
        self.hide(order, max(0, order.hidden - lots))
        self.reduce(order, lots)

    def hide(self, order: Order, lots: int) -> None:
        """Set how many of a queued order's lots are hidden."""
        if order.level is not None:
            order.level.hidden += lots - order.hidden
            order.level.lots -= lots - order.hidden
            order.hidden = lots

    def _side_of(self, order: Order) -> BookSide:
        if self.has_makers and not order.is_makers():
            return self.others(order.sign)
        return self.side(order.sign)

    def _stops(self, order: Order) -> BookSide:
        return self.buy_stops if order.sign == BUY else self.sell_stops

    def _implied_links(self) -> list[list[Book]]:
        """Return the lists, on its legs' books, that this strategy is in while it has orders."""
        implied = self.instrument.implied
        if implied is not Implied.IN:
            return [leg.book.implied_out_strategies for leg in self.legs if implied is Implied.BOTH]
        in_ratio = [leg.book.ratio_strategies for leg in self.legs if leg.lots > 1]
        return [leg.book.implied_in_strategies for leg in self.legs] + in_ratio
