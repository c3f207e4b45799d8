"""The reference model's books: one flat list of orders, searched afresh for everything.

It shares no logic with the engine. An instrument is its symbol.
"""

from dataclasses import dataclass
from datetime import date

from zaraba.messages.commands import Conditions
from zaraba.messages.events import Fill, OrderCancelled, OrderRefilled, Traded
from zaraba.messages.values import CancelCause, Liquidity, Side, TradeKind

BUY, SELL = Side.BUY, Side.SELL
OTHER = {BUY: SELL, SELL: BUY}


@dataclass(eq=False)
class Order:
    number: int
    trader: str
    id: str
    instrument: str
    side: Side
    lots: int
    price: int | None
    tif: str
    expire: date | None
    account: str
    terms: Conditions
    dormant: bool = False
    shown: int = 0
    arrival: int = 0


@dataclass
class Implied:
    price: int
    strategy: str
    parents: list  # (the orders at its best price, the lots of them that one lot takes)

    def lots(self):
        return min(sum(o.shown for o in level) // each for level, each in self.parents)


def is_strategy(symbol):
    return ":" in symbol


def months_apart(one, other):
    first, second = (int(symbol[-4:-2]) * 12 + int(symbol[-2:]) for symbol in (one, other))
    return abs(first - second)


def month_of(outright):
    return outright.split("-")[1]


def better(side, price):
    """Return a key that sorts one side's best price first."""
    return -price if side == BUY else price


def leg_side(side, ratio):
    return side if ratio > 0 else OTHER[side]


class Books:
    def __init__(self, rules):
        self.rules = rules
        self.instruments = [*rules.outrights, *rules.strategies]
        self.orders = []
        self.events = []
        self.now = 0
        self.phase = {}
        self.reference = {}
        self.settlement = {}
        self.traded = {}
        self.spent = set()
        self.triggered = []
        self.trades = 0
        self.arrivals = 0

    def legs(self, symbol):
        return self.rules.strategies[symbol].legs if is_strategy(symbol) else {symbol: 1}

    def tick(self, symbol):
        return self.rules.spread_tick if ":calendar:" in symbol else self.rules.tick

    def base(self, strategy):
        """Return what a strategy's price is quoted relative to, or None while that is unknown."""
        legs = self.legs(strategy) if self.rules.strategies[strategy].from_settlement else {}
        if legs.keys() <= self.settlement.keys():
            return sum(ratio * self.settlement[leg] for leg, ratio in legs.items())
        return None

    def queue(self, instrument, side):
        found = [o for o in self.orders if (o.instrument, o.side) == (instrument, side)]
        limits = [order for order in found if order.price is not None and not order.dormant]
        return sorted(limits, key=lambda order: (better(side, order.price), order.arrival))

    def best(self, instrument, side):
        return next(iter(self.queue(instrument, side)), None)

    def level(self, instrument, side):
        queue = self.queue(instrument, side)
        return [order for order in queue if order.price == queue[0].price]

    def rest(self, order):
        self.arrivals += 1
        order.arrival, order.shown = self.arrivals, min(order.lots, order.terms.peak or order.lots)
        if order not in self.orders:
            self.orders.append(order)

    def refill(self, order):
        self.rest(order)
        self.events.append(
            OrderRefilled(
                time_ns=self.now,
                order_number=order.number,
                trader=order.trader,
                order_id=order.id,
                instrument=order.instrument,
            )
        )

    def end(self, order):
        order.lots = 0
        self.spent.add((order.trader, order.id))
        if order in self.orders:
            self.orders.remove(order)

    def pull(self, order, cause, request=""):
        told = OrderCancelled(
            time_ns=self.now,
            request=request,
            order_number=order.number,
            trader=order.trader,
            order_id=order.id,
            instrument=order.instrument,
            lots=order.lots,
            cause=CancelCause(cause),
        )
        self.events.append(told)
        self.end(order)

    def last_price(self, outright):
        return self.traded.get(outright, self.reference.get(outright))

    def known_price(self, outright):
        """Return its last price. A future with none borrows its nearest neighbour's."""
        price = self.last_price(outright)
        for prices in (self.reference, self.traded) if outright.count("-") == 1 else ():
            if price is None and prices:
                price = prices[min(sorted(prices), key=lambda other: months_apart(outright, other))]
        return price

    def limits(self, symbol):
        """Return the lowest and highest price allowed. Either is None where there is no limit."""
        if is_strategy(symbol):
            return tuple(self.strategy_limit(symbol, end) for end in (0, 1))
        last, width, lowest = self.known_price(symbol), self.rules.limit, self.rules.lowest
        if last is None or width is None:
            return lowest, None
        return (last - width if lowest is None else max(last - width, lowest)), last + width

    def strategy_limit(self, strategy, end):
        parts = [
            (r, self.limits(leg)[end if r > 0 else 1 - end])
            for leg, r in self.legs(strategy).items()
        ]
        if self.base(strategy) is None or any(limit is None for _, limit in parts):
            return None
        return sum(ratio * limit for ratio, limit in parts) - self.base(strategy)

    def implied(self, instrument, side):
        """Return every implied order on one side, in priority order."""
        found = []
        for strategy, kind in self.rules.strategies.items():
            is_out = instrument in kind.legs and kind.implied == "both"
            if not is_out and (instrument != strategy or kind.implied == "none"):
                continue
            if all(self.phase[each] == "continuous" for each in (strategy, *kind.legs)):
                make = self.implied_out if is_out else self.implied_in
                found.append(make(instrument, side, strategy))
        return sorted(
            filter(None, found),
            key=lambda i: (better(side, i.price), max(level[0].arrival for level, _ in i.parents)),
        )

    def implied_in(self, _, side, strategy):
        legs, base = self.legs(strategy), self.base(strategy)
        parents = [(self.level(leg, leg_side(side, r)), abs(r)) for leg, r in legs.items()]
        if base is None or not Implied(0, strategy, parents).lots():
            return None
        total = sum(legs[level[0].instrument] * level[0].price for level, _ in parents)
        return Implied(total - base, strategy, parents)

    def implied_out(self, outright, side, strategy):
        legs = self.legs(strategy)
        (other,) = set(legs) - {outright}
        own = self.level(strategy, strategy_side := leg_side(side, legs[outright]))
        beside = self.level(other, OTHER[leg_side(strategy_side, legs[other])])
        if not own or not beside:
            return None
        price = (own[0].price - legs[other] * beside[0].price) * legs[outright]
        while price % self.rules.tick:
            price += -1 if side == BUY else 1
        if self.rules.lowest is not None and price < self.rules.lowest:
            price = None if side == BUY else self.rules.lowest
        return None if price is None else Implied(price, strategy, [(own, 1), (beside, 1)])

    def published(self, instrument, side):
        if is_strategy(instrument) and not self.rules.shows_implied_in:
            return None
        routes, explicit = self.implied(instrument, side), self.best(instrument, side)
        if not routes or (
            explicit and better(side, explicit.price) < better(side, routes[0].price)
        ):
            return None
        return routes[0].price, sum(r.lots() for r in routes if r.price == routes[0].price)

    def calendar_legs(self, spread, price):
        """Price a calendar's legs: one keeps its price, and the other moves within its limits."""

        def start(month):
            quote = self.best(month, BUY) or self.best(month, SELL)
            if self.last_price(month) is not None:
                return 0, self.last_price(month)
            guess = quote.price if quote else self.known_price(month)
            return (2, self.rules.tick) if guess is None else (1, guess)

        def clamp(month, value):
            low, high = self.limits(month)
            value = value if high is None else min(value, high)
            value = value if low is None else max(value, low)
            return max(value, self.rules.tick) if unpriced else value

        def floor(month, value):
            return value if self.rules.lowest is None else max(value, self.rules.lowest)

        near, far = months = list(self.legs(spread))
        doubts = {month: start(month)[0] for month in months}
        unpriced = set(doubts.values()) == {2}
        prices = {month: start(month)[1] for month in months}
        for bound in (clamp, floor):
            for month in (near, far) if doubts[near] > doubts[far] else (far, near):
                wanted = prices[far] + price if month == near else prices[near] - price
                prices[month] = bound(month, wanted)
        return prices

    def trade(self, kind, parts, prices):
        """Record a trade of `parts`, each (order, lots, liquidity), at each instrument's price."""
        fills = []
        for order, lots, liquidity in parts:
            order.lots -= lots
            order.shown -= lots
            legs = self.legs(order.instrument) if is_strategy(order.instrument) else {}
            for symbol, ratio in {order.instrument: 1, **legs}.items():
                fills.append(
                    Fill(
                        order_number=order.number,
                        trader=order.trader,
                        order_id=order.id,
                        account=order.account,
                        instrument=symbol,
                        side=leg_side(order.side, ratio),
                        lots=lots * abs(ratio),
                        price=prices[symbol],
                        liquidity=Liquidity(liquidity),
                        is_leg=symbol in legs,
                        open_lots=order.lots,
                    )
                )
            if order.lots == 0:
                self.end(order)
        self.trades += 1
        self.events.append(
            Traded(time_ns=self.now, trade_number=self.trades, kind=TradeKind(kind), fills=fills)
        )
        if kind != "strategy":
            dormant = [o for o in self.orders if o.dormant and o not in self.triggered]
            reached = [o for o in dormant if self.triggers(o, prices.get(o.instrument))]
            self.triggered += sorted(reached, key=lambda order: order.number)
        for order, _, _ in parts:
            if order in self.orders and order.shown == 0:
                self.refill(order)

    def triggers(self, stop, price):
        return price is not None and better(stop.side, price) <= better(
            stop.side, stop.terms.trigger
        )

    def trade_pair(self, first, second, lots, price, liquidities):
        parts = [(first, lots, liquidities[0]), (second, lots, liquidities[1])]
        symbol = first.instrument
        if not is_strategy(symbol):
            self.traded[symbol] = price
            self.trade("outright", parts, {symbol: price})
        elif ":calendar:" in symbol:
            self.trade("strategy", parts, {symbol: price, **self.calendar_legs(symbol, price)})
        else:  # The test checks these legs by what must hold of them.
            self.trade("strategy", parts, {symbol: price, **dict.fromkeys(self.legs(symbol), 0)})

    def trade_implied(self, routes, instrument, price, parts):
        prices = {level[0].instrument: level[0].price for r in routes for level, _ in r.parents}
        prices[instrument] = price
        for strategy in (route.strategy for route in routes):
            total = sum(ratio * prices[leg] for leg, ratio in self.legs(strategy).items())
            prices[strategy] = total - self.base(strategy)
        self.trade("implied", parts, prices)

    def reaches(self, order, price):
        return order.price is None or better(order.side, order.price) <= better(order.side, price)
