"""The reference model's trading rules: one flat list of orders, searched afresh for everything.

It shares no logic with the engine. An instrument is a month, or a (near, far) pair of months.
"""

from dataclasses import dataclass
from datetime import date
from itertools import combinations

from zaraba.messages.events import Fill, OrderCancelled, Traded
from zaraba.messages.values import CancelCause, Liquidity, Side, TradeKind

BUY, SELL = Side.BUY, Side.SELL
OTHER = {BUY: SELL, SELL: BUY}


@dataclass(eq=False)
class Order:
    number: int
    trader: str
    id: str
    instrument: object
    side: Side
    lots: int
    price: int | None
    tif: str
    expire: date | None
    account: str
    arrival: int = 0


@dataclass
class Implied:
    price: int
    spread: tuple
    parents: list


def is_spread(instrument):
    return isinstance(instrument, tuple)


def better(side, price):
    """A key that sorts one side's best price first."""
    return -price if side == BUY else price


class Books:
    def __init__(self, rules):
        self.rules = rules
        self.instruments = [*rules.months, *combinations(rules.months, 2)]
        self.orders = []
        self.events = []
        self.now = 0
        self.phase = {}
        self.reference = {}
        self.traded = {}
        self.spent = set()
        self.trades = 0
        self.arrivals = 0

    def symbol(self, instrument):
        if is_spread(instrument):
            return f"{self.rules.code}:calendar:{instrument[0]}/{instrument[1]}"
        return f"{self.rules.code}-{instrument}"

    def tick(self, instrument):
        return self.rules.spread_tick if is_spread(instrument) else self.rules.tick

    def queue(self, instrument, side):
        found = [o for o in self.orders if (o.instrument, o.side) == (instrument, side)]
        limits = [order for order in found if order.price is not None]
        return sorted(limits, key=lambda order: (better(side, order.price), order.arrival))

    def best(self, instrument, side):
        return next(iter(self.queue(instrument, side)), None)

    def rest(self, order):
        self.arrivals += 1
        order.arrival = self.arrivals
        if order not in self.orders:
            self.orders.append(order)

    def end(self, order):
        self.spent.add((order.trader, order.id))
        if order in self.orders:
            self.orders.remove(order)

    def pull(self, order, cause, request=""):
        self.end(order)
        names = order.number, order.trader, order.id, self.symbol(order.instrument)
        self.events.append(
            OrderCancelled(self.now, request, *names, order.lots, CancelCause(cause))
        )

    def last_price(self, month):
        return self.traded.get(month, self.reference.get(month))

    def limits(self, instrument):
        """None where nothing limits the price."""
        if is_spread(instrument):
            (near_low, near_high), (far_low, far_high) = map(self.limits, instrument)
            if near_high is None or far_high is None:
                return None, None
            return near_low - far_high, near_high - far_low
        last, width, lowest = self.last_price(instrument), self.rules.limit, self.rules.lowest
        if last is None or width is None:
            return lowest, None
        return (last - width if lowest is None else max(last - width, lowest)), last + width

    def implied(self, instrument, side):
        """Every implied order on one side, the one with priority first."""
        found = []
        for spread in filter(is_spread, self.instruments):
            near, far = spread
            if any(self.phase[each] != "continuous" for each in (spread, near, far)):
                continue
            if instrument == spread:
                parents, sign = [self.best(near, side), self.best(far, OTHER[side])], (1, -1)
            elif instrument == near:
                parents, sign = [self.best(spread, side), self.best(far, side)], (1, 1)
            elif instrument == far:
                parents, sign = [self.best(spread, OTHER[side]), self.best(near, side)], (-1, 1)
            else:
                continue
            if all(parents):
                price = sign[0] * parents[0].price + sign[1] * parents[1].price
                price = price if instrument == spread else self.tradable(side, price)
                if price is not None:
                    found.append(Implied(price, spread, parents))
        return sorted(
            found, key=lambda i: (better(side, i.price), max(p.arrival for p in i.parents))
        )

    def tradable(self, side, price):
        while price % self.rules.tick:
            price += -1 if side == BUY else 1
        if self.rules.lowest is not None and price < self.rules.lowest:
            return None if side == BUY else self.rules.lowest
        return price

    def published(self, instrument, side):
        routes, explicit = self.implied(instrument, side), self.best(instrument, side)
        if not routes or (
            explicit and better(side, explicit.price) < better(side, routes[0].price)
        ):
            return None

        def depth(parent):
            queue = self.queue(parent.instrument, parent.side)
            return sum(order.lots for order in queue if order.price == parent.price)

        price = routes[0].price
        return price, sum(min(map(depth, r.parents)) for r in routes if r.price == price)

    def leg_prices(self, spread, price):
        """One leg stays at its price and the other moves, as far as its limits let it."""

        def start(month):
            quote = self.best(month, BUY) or self.best(month, SELL)
            if self.last_price(month) is not None:
                return 0, self.last_price(month)
            return (1, quote.price) if quote else (2, self.rules.tick)

        def clamp(month, value):
            low, high = self.limits(month)
            value = value if high is None else min(value, high)
            value = value if low is None else max(value, low)
            return max(value, self.rules.tick) if unpriced else value

        def floor(month, value):
            return value if self.rules.lowest is None else max(value, self.rules.lowest)

        near, far = spread
        doubts = {month: start(month)[0] for month in spread}
        unpriced = set(doubts.values()) == {2}
        prices = {month: start(month)[1] for month in spread}
        for bound in (clamp, floor):
            for month in (near, far) if doubts[near] > doubts[far] else (far, near):
                wanted = prices[far] + price if month == near else prices[near] - price
                prices[month] = bound(month, wanted)
        return prices

    def trade(self, kind, parts, prices):
        """`parts` are (order, liquidity); `prices` has each month's price."""
        lots = min(order.lots for order, _ in parts)
        fills = []
        for order, liquidity in parts:
            order.lots -= lots
            if is_spread(order.instrument):
                near, far = order.instrument
                rows = [
                    (order.instrument, order.side, prices[near] - prices[far], False),
                    (near, order.side, prices[near], True),
                    (far, OTHER[order.side], prices[far], True),
                ]
            else:
                rows = [(order.instrument, order.side, prices[order.instrument], False)]
            for instrument, side, price, is_leg in rows:
                who = order.number, order.trader, order.id, order.account
                what = self.symbol(instrument), side, lots, price
                fills.append(Fill(*who, *what, Liquidity(liquidity), is_leg, order.lots))
            if order.lots == 0:
                self.end(order)
        self.trades += 1
        self.events.append(Traded(self.now, self.trades, TradeKind(kind), fills))

    def trade_pair(self, first, second, price, liquidities):
        parts = list(zip((first, second), liquidities, strict=True))
        if is_spread(first.instrument):
            self.trade("strategy", parts, self.leg_prices(first.instrument, price))
        else:
            self.traded[first.instrument] = price
            self.trade("outright", parts, {first.instrument: price})

    def trade_implied(self, order, implied, liquidities):
        prices = {parent.instrument: parent.price for parent in implied.parents}
        prices[order.instrument] = implied.price
        parts = [(parent, liquidities[0]) for parent in implied.parents]
        self.trade("implied", [*parts, (order, liquidities[1])], prices)

    def reaches(self, order, price):
        return order.price is None or better(order.side, order.price) <= better(order.side, price)

    def match(self, order):
        side = OTHER[order.side]
        while order.lots:
            explicit_first = [
                *self.queue(order.instrument, side),
                *self.implied(order.instrument, side),
            ]
            best = min(explicit_first, key=lambda o: better(side, o.price), default=None)
            if best is None or not self.reaches(order, best.price):
                return
            if isinstance(best, Implied):
                self.trade_implied(order, best, ("resting", "incoming"))
            else:
                self.trade_pair(best, order, best.price, ("resting", "incoming"))
