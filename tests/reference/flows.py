"""Seeded random commands for a scene, odd ones included."""

import random
from datetime import timedelta
from itertools import pairwise

from tests.harness import opening_commands, rulebook_of
from tests.reference.scenes import FRIDAY
from zaraba.messages import commands as c
from zaraba.messages.values import Account, BatchKind, OrderType, SelfMatch, Side, TimeInForce
from zaraba.rulebook.calendar.times import NEVER_NS, SECOND_NS


class Flow:
    def __init__(self, scene, seed, has_batches=False):
        self.has_batches = has_batches
        self.rng = random.Random(seed)
        self.scene = scene
        self.code = scene.rules.code
        self.outrights = scene.rules.outrights
        self.strategies = list(scene.rules.strategies)
        self.strategies += [symbol for symbol in self.strategies if ":calendar:" not in symbol]
        self.entered = []
        self.halted = []

    def commands(self, count):
        """Yield about `count` commands, spread over every period of the scene's days."""
        timetable = self.scene.rules.timetable
        spans = [(a, b) for a, b in pairwise(timetable) if b.time_ns > a.time_ns]
        weights = [{"pre_open": 12, "continuous": 4}.get(a.phase, 1) for a, _ in spans]
        times = sorted(
            self.rng.choice(
                [a.time_ns, *self.rng.sample(range(a.time_ns, b.time_ns, SECOND_NS), 9)]
            )
            for a, b in self.rng.choices(spans, weights, k=count)
        )
        yield from opening_commands(rulebook_of(self.scene.venue), timetable[0].time_ns)
        for number, time_ns in enumerate(times):
            makers = {
                self.new: 64,
                self.revise: 13,
                self.cancel: 7,
                self.reference: 2,
                self.halt: 0.7,
                self.resume: 1.5,
                self.batch: 8 * self.has_batches,
            }
            make = self.rng.choices([*makers], makers.values())[0] if self.entered else self.new
            yield make(time_ns, str(number))
        yield c.Clock(time_ns=timetable[-1].time_ns, request="", horizon_ns=NEVER_NS)

    def rarely(self, usual, *odd):
        return self.rng.choice(odd) if self.rng.random() < 0.04 else usual

    def price(self, symbol):
        rules, rng = self.scene.rules, self.rng
        if strategy := rules.strategies.get(symbol):
            level = (
                0 if strategy.from_settlement else sum(strategy.legs.values()) * self.scene.centre
            )
            fine = rules.spread_tick if ":calendar:" in symbol else 3 * rules.tick
            price = level + rng.randint(-2, 2) * rules.tick + rng.randint(-2, 2) * fine
        else:
            price = self.scene.centre + rng.randint(-4, 4) * rules.tick
        return self.rarely(price, price + 1, price + 101 * rules.tick, price - 101 * rules.tick)

    def lots(self):
        return self.rarely(self.rng.randint(1, 9), 0, -1, 40, 100_000)

    def new(self, time_ns, name):
        rng = self.rng
        symbol = self.rarely(
            rng.choice(self.outrights * 3 + self.strategies), f"{self.code}-9901", *self.outrights
        )
        trader = rng.choice(["A", "A.2", "B", "C"])
        order_id = self.rarely(f"o{name}", "again", "once-more")
        self.entered.append((trader, order_id, symbol))
        tif = rng.choices(list(TimeInForce), [10, 4, 2, 1, 1])[0]
        dated = rng.random() < (0.6 if tif == "gtc" else 0.01)
        expire = FRIDAY + timedelta(rng.randint(0, 6)) if dated else None
        price = None if rng.random() < 0.08 else self.price(symbol)
        return c.NewOrder(
            time_ns=time_ns,
            request=name,
            trader=trader,
            order_id=order_id,
            instrument=symbol,
            side=rng.choice(list(Side)),
            lots=self.lots(),
            price=price,
            time_in_force=tif,
            expire=expire,
            account=rng.choice(list(Account)),
            conditions=self.conditions(symbol),
        )

    def conditions(self, symbol):
        rng, features = self.rng, self.scene.rules.features

        def sometimes(feature, chance):
            return rng.random() < (chance if feature in features else 0.005)

        found = c.Conditions(
            min_lots=rng.randint(1, 6) if sometimes("min_qty", 0.1) else 0,
            trigger=self.price(symbol) if sometimes("trigger", 0.12) else None,
            peak=rng.randint(1, 3) if sometimes("display_qty", 0.2) else 0,
            post_only=sometimes("post_only", 0.05),
            self_match=rng.choice(list(SelfMatch))
            if sometimes("self_match", 0.3)
            else SelfMatch.ALLOW,
        )
        return None if found == c.Conditions() else found

    def batch(self, time_ns, name):
        rng, trader = self.rng, self.rng.choice("AB")
        kind = rng.choice([BatchKind.NEW, BatchKind.REVISE, BatchKind.QUOTE, BatchKind.CONTINGENT])
        batch = c.Batch(
            time_ns=time_ns,
            request=name,
            trader=trader,
            kind=kind,
            orders=[],
            revisions=[],
            cancels=[],
        )
        if kind == "revise":
            own = [
                found for found in self.entered if found[0] == trader and found[2] in self.outrights
            ]
            for n, (_, order_id, symbol) in enumerate(
                own[-4:] or [(trader, "none", self.outrights[0])]
            ):
                batch.revisions.append(
                    c.ReviseOrder(
                        time_ns=time_ns,
                        request=f"{name}.{n}",
                        trader=trader,
                        order_id=order_id,
                        instrument=symbol,
                        lots=None,
                        price=self.price(symbol),
                    )
                )
            return batch
        symbols = rng.sample(
            self.outrights if kind == "new" else sorted({*self.outrights, *self.strategies[-3:]}), 2
        )
        sides = [
            (s, side)
            for s in symbols
            for side in ([rng.choice(list(Side))] if kind == "contingent" else Side)
        ]
        for n, (symbol, side) in enumerate(sides):
            price = None if kind == "contingent" and rng.random() < 0.6 else self.price(symbol)
            order = c.NewOrder(
                time_ns=time_ns,
                request=f"{name}.{n}",
                trader=trader,
                order_id=f"o{name}.{n}",
                instrument=symbol,
                side=side,
                lots=rng.randint(kind != "quote", 5),
                price=price,
                time_in_force=TimeInForce.DAY,
                expire=None,
                account=Account.HOUSE,
            )
            order.conditions = c.Conditions(order_type=OrderType.QUOTE) if kind == "quote" else None
            batch.orders.append(order)
            self.entered.append((trader, order.order_id, symbol))
        return batch

    def earlier(self):
        trader, order_id, symbol = self.rng.choice(self.entered[-25:])
        return self.rarely(trader, "B", "D"), order_id, symbol

    def revise(self, time_ns, name):
        trader, order_id, symbol = self.earlier()
        lots, price = (
            self.rng.choice([None, self.lots()]),
            self.rng.choice([None, self.price(symbol)]),
        )
        expire = FRIDAY + timedelta(self.rng.randint(0, 6)) if self.rng.random() < 0.1 else None
        return c.ReviseOrder(
            time_ns=time_ns,
            request=name,
            trader=trader,
            order_id=order_id,
            instrument=symbol,
            lots=lots,
            price=price,
            expire=expire,
        )

    def cancel(self, time_ns, name):
        trader, order_id, symbol = self.earlier()
        return c.CancelOrder(
            time_ns=time_ns, request=name, trader=trader, order_id=order_id, instrument=symbol
        )

    def reference(self, time_ns, name):
        price = self.scene.centre + self.rng.randint(-3, 3) * self.scene.rules.tick
        return c.SetReference(
            time_ns=time_ns, request=name, instrument=self.rng.choice(self.outrights), price=price
        )

    def halt(self, time_ns, name):
        self.halted.append(self.rng.choice([*[self.code] * 4, *self.outrights, *self.strategies]))
        return c.Halt(time_ns=time_ns, request=name, target=self.halted[-1])

    def resume(self, time_ns, name):
        return c.Resume(
            time_ns=time_ns, request=name, target=self.halted.pop() if self.halted else self.code
        )
