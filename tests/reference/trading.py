"""The reference model's continuous trading, which deals lots out one at a time."""

from collections import Counter
from copy import deepcopy
from fractions import Fraction
from itertools import product

from tests.reference.book import BUY, OTHER, SELL, Books, Implied, better, is_strategy
from zaraba.messages.events import OrderTriggered


def by_time(level, lots):
    """Return, for each lot, the order that gets it under time priority."""
    return [order for order in level for _ in range(min(order.shown, lots))][:lots]


def pro_rata(level, lots):
    exact = {o: Fraction(lots * o.shown, sum(o.shown for o in level)) for o in level}
    given = Counter({order: int(share) for order, share in exact.items()})
    given.update(sorted(level, key=lambda order: -(exact[order] % 1))[: lots - given.total()])
    return [order for order in level for _ in range(given[order])]


def first_run(dealt, each):
    """Return how many lots can trade before any parent's order changes, and at least 1."""
    return max(1, min(lots.count(lots[0]) // n for lots, n in zip(dealt, each, strict=True)))


class Trading(Books):
    def place(self, order, least=0):
        if self.phase[order.instrument] == "pre_open":
            self.rest(order)
        elif not self.would_fill([order], [order.lots if order.tif == "cv" else least]):
            self.pull(order, "unfilled")
        elif order.terms.post_only and self.facing(order):
            self.pull(order, "would_trade")
        else:
            before = order.lots
            self.match(order)
            if order.lots and (order.price is None or order.tif == "ic"):
                self.pull(order, "unfilled")
            elif order.lots:
                (self.refill if order.terms.peak and order.lots < before else self.rest)(order)

    def would_fill(self, orders, least):
        if not any(least):
            return True
        twin, copies = deepcopy((self, orders), {id(self.rules): self.rules, id(self.events): []})
        for order in copies:
            twin.match(order)
        fills = [f for event in twin.events for f in getattr(event, "fills", ()) if not f.is_leg]
        filled = [sum(f.lots for f in fills if f.order_number == o.number) for o in orders]
        return all(got >= wanted for got, wanted in zip(filled, least, strict=True))

    def facing(self, order):
        """Return the explicit or implied order that `order` would trade with next."""
        side = OTHER[order.side]
        found = [*self.queue(order.instrument, side), *self.implied(order.instrument, side)]
        best = min(found, key=lambda o: better(side, o.price), default=None)
        return best if best and self.reaches(order, best.price) else None

    def match(self, order):
        while order.lots and (best := self.facing(order)):
            order.shown = order.lots
            if isinstance(best, Implied):
                self.meet_implied(order, best)
                continue
            level = self.level(best.instrument, best.side) if self.rules.pro_rata else [best]
            shares = Counter(self.deal(level, min(order.lots, sum(o.shown for o in level))))
            if not any(self.prevents(order, resting) for resting in shares):
                for resting, lots in shares.items():
                    self.trade_pair(resting, order, lots, best.price, ("resting", "incoming"))

    def deal(self, level, lots):
        return (pro_rata if self.rules.pro_rata else by_time)(level, lots)

    def meet_implied(self, order, route):
        lots, each = min(order.shown, route.lots()), [n for _, n in route.parents]
        dealt = [self.deal(level, lots * n) for level, n in route.parents]
        if not self.rules.pro_rata:
            lots = first_run(dealt, each)
            dealt = [by_time(level, lots * n) for level, n in route.parents]
        involved = [order, *dict.fromkeys(parent for lots in dealt for parent in lots)]
        strategies = [one for one in involved if is_strategy(one.instrument)]
        outrights = [one for one in involved if one not in strategies]
        if any(self.prevents(*pair) for pair in product(strategies, outrights)):
            return
        while dealt[0]:
            run = first_run(dealt, each)
            shares = Counter(
                o for lots, n in zip(dealt, each, strict=True) for o in lots[: run * n]
            )
            dealt = [lots[run * n :] for lots, n in zip(dealt, each, strict=True)]
            shares[order] = run
            taker = max(shares, key=self.lateness)
            taker = None if taker.terms.post_only else taker
            parts = [(o, n, "incoming" if o is taker else "resting") for o, n in shares.items()]
            self.trade_implied([route], order.instrument, route.price, parts)

    def lateness(self, order):
        return order.arrival if order in self.orders else float("inf")

    def prevents(self, *pair):
        resting, incoming = sorted(pair, key=self.lateness)
        instructions = [
            o.terms.self_match for o in (incoming, resting) if o.terms.self_match != "allow"
        ]
        if not instructions or incoming.trader[0] != resting.trader[0]:
            return False
        for order, spared_by in ((resting, "cancel_incoming"), (incoming, "cancel_resting")):
            if instructions[0] != spared_by:
                self.pull(order, "self_match")
        return True

    def react(self):
        while True:
            only_in = [name for name, kind in self.rules.strategies.items() if kind.implied == "in"]
            fronts = filter(None, (self.best(s, side) for s in only_in for side in (BUY, SELL)))
            if reached := [o for o in fronts if isinstance(self.facing(o), Implied)]:
                oldest = min(reached, key=lambda order: order.arrival)
                self.meet_implied(oldest, self.facing(oldest))
            elif self.triggered:
                stop = self.triggered.pop(0)
                stop.dormant = False
                self.orders.remove(stop)
                self.events.append(
                    OrderTriggered(
                        time_ns=self.now,
                        order_number=stop.number,
                        trader=stop.trader,
                        order_id=stop.id,
                        instrument=stop.instrument,
                    )
                )
                self.place(stop)
            else:
                return
