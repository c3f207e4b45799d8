"""One instrument's resting orders in price and time priority. It decides nothing about matching."""

from __future__ import annotations

from datetime import date
from typing import Final

from zaraba.messages.events import Instrument
from zaraba.messages.values import Account, Implied, Phase, Side, TimeInForce

# Sides are signs here, so that one formula serves bids and offers, bought legs and sold ones.
BUY: Final = 1
SELL: Final = -1


def sign_of(side: Side) -> int:
    return BUY if side is Side.BUY else SELL


def side_of(sign: int) -> Side:
    return Side.BUY if sign == BUY else Side.SELL


class Order:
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
        self.filled_lots = 0
        self.arrival = 0  # Orders its time priority against any order of the shard.
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None


class Level:
    """The queue at one price: a linked list, so that any order leaves it in constant time."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.lots = 0
        self.first: Order | None = None
        self.last: Order | None = None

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
    def __init__(self, sign: int) -> None:
        self.sign = sign
        # The best price is last, where a list changes most cheaply.
        self.levels: list[Level] = []
        self._by_price: dict[int, Level] = {}
        self.on_open = Level(0)  # Market orders that wait for the opening.

    def best(self) -> Level | None:
        return self.levels[-1] if self.levels else None

    def lots_at(self, price: int) -> int:
        level = self._by_price.get(price)
        return 0 if level is None else level.lots

    def add(self, order: Order) -> None:
        price = order.price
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
        """In priority order: On-Open orders trade after the limit orders."""
        found = [order for level in reversed(self.levels) for order in level.orders()]
        return found + self.on_open.orders()

    def _index_of(self, price: int) -> int:
        """Where the level at `price` is, or would go."""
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
    def __init__(self, book: Book, ratio: int) -> None:
        self.book = book
        self.ratio = ratio


class Book:
    def __init__(self, instrument: Instrument, legs: list[BookLeg]) -> None:
        self.instrument = instrument
        self.symbol = instrument.symbol
        self.legs = legs
        self.bids = BookSide(BUY)
        self.offers = BookSide(SELL)
        self.resting = 0
        self.phase = Phase.CLOSED
        self.strategies: list[Book] = []  # Every strategy that holds this outright.
        self.implying: list[Book] = []  # Those of them that imply out and hold an order.
        self.halted = False
        self.is_ended = False  # By a final price. It has expired by the time of any snapshot.
        self.awaits_opening = False
        self.reference_price: int | None = None
        self.traded_price: int | None = None
        self.limit_width: int | None = None
        self.limit_low: int | None = None
        self.limit_high: int | None = None
        self.indicative_price: int | None = None
        self.indicative_lots = 0

    def side(self, sign: int) -> BookSide:
        return self.bids if sign == BUY else self.offers

    def enter(self, phase: Phase) -> None:
        self.phase = phase
        self.indicative_price = None
        self.indicative_lots = 0
        if phase is Phase.PRE_OPEN:
            self.awaits_opening = True

    def last_price(self) -> int | None:
        """Today's last trade between two outright orders, else the reference price."""
        return self.reference_price if self.traded_price is None else self.traded_price

    def orders(self) -> list[Order]:
        return self.bids.orders() + self.offers.orders()

    def add(self, order: Order) -> None:
        self.side(order.sign).add(order)
        self.resting += 1
        if self.resting == 1 and self.instrument.implied is Implied.BOTH:
            for leg in self.legs:
                leg.book.implying.append(self)

    def remove(self, order: Order) -> None:
        """Take an order out of its queue, if it is in one."""
        level = order.level
        if level is None:
            return
        self.side(order.sign).remove(order, level)
        self.resting -= 1
        if self.resting == 0 and self.instrument.implied is Implied.BOTH:
            for leg in self.legs:
                leg.book.implying.remove(self)

    def reduce(self, order: Order, lots: int) -> None:
        """Take `lots` off an order, which keeps its place while any are left."""
        order.lots -= lots
        if order.level is not None:
            order.level.lots -= lots
            if order.lots == 0:
                self.remove(order)
