"""Markets for the property tests, and seeded random commands for them, odd ones included."""

import random
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import combinations, pairwise
from zoneinfo import ZoneInfo

from tests.harness import PLAIN, opening_commands, rulebook_of
from tests.reference.model import Change, Rules
from zaraba.messages import commands as c
from zaraba.messages.values import Account, Side, TimeInForce
from zaraba.rulebook.times import NEVER_NS, SECOND_NS, parse_time

FRIDAY, MONDAY, TUESDAY, WEDNESDAY = (date(2027, 3, day) for day in (12, 15, 16, 17))


def at(day, time):
    return parse_time(f"{day}T{time}", ZoneInfo("Asia/Tokyo"))


def tfx_timetable():
    """A weekend and the March expiry, written out by hand from TFX Articles 4 and 5."""
    changes = [Change(at(FRIDAY, "08:00"), "closed", FRIDAY)]
    for day, next_day in pairwise([FRIDAY, MONDAY, TUESDAY, WEDNESDAY]):
        changes += [
            Change(at(day, "08:30"), "pre_open", day),
            Change(at(day, "08:45"), "continuous", day),
            Change(at(day, "11:00"), "continuous", day, expires="2703" if day == MONDAY else ""),
            Change(at(day, "11:30"), "restricted", day),
            Change(at(day, "12:30"), "continuous", day),
            Change(at(day, "15:30"), "continuous", day, "session ids"),
            Change(at(day, "20:00"), "closed", day, "day last_price", next_day),
            Change(at(day, "22:00"), "closed", next_day, "listing"),
        ]
    return [
        *changes,
        Change(at(WEDNESDAY, "08:30"), "pre_open", WEDNESDAY),
        Change(at(WEDNESDAY, "08:45"), "continuous", WEDNESDAY),
    ]


def plain_timetable():
    changes = [Change(at(FRIDAY, "08:00"), "continuous", FRIDAY)]
    for day in (FRIDAY + timedelta(days) for days in (1, 2)):
        changes += [
            Change(at(day, "00:00"), "closed", day, "day ids last_price", day),
            Change(at(day, "00:00"), "continuous", day),
        ]
    return [*changes, Change(at(day, "12:00"), "continuous", day)]


@dataclass(frozen=True)
class Scene:
    venue: str
    rules: Rules
    centre: int


QUARTERS = ["2703", "2706", "2709", "2712"]
# Prices near the floor, tight limits and a spread tick finer than its legs'.
AWKWARD = (
    PLAIN + 'minimum_price = "0.005"\nprice_limit = "0.020"\nstrategies.calendar.tick = "0.001"'
)
SCENES = {
    "plain": Scene(PLAIN, Rules("F", QUARTERS, 500, 500, plain_timetable()), 9_900_000),
    "awkward": Scene(AWKWARD, Rules("F", QUARTERS, 500, 100, plain_timetable(), 500, 2000), 2000),
    "tfx-2014": Scene(
        "tfx-2014",
        Rules(
            "EY",
            ["2703", "2704", "2706", "2709"],
            tick=5,
            spread_tick=5,
            timetable=tfx_timetable(),
            lowest=5,
            limit=500,
            max_lots=99_999,
            tifs="day gtc gis",
            market_tifs="day",
            increase=False,
        ),
        99_500,
    ),
}


class Flow:
    def __init__(self, scene, seed):
        self.rng = random.Random(seed)
        self.scene = scene
        self.code = scene.rules.code
        self.outrights = [f"{self.code}-{month}" for month in scene.rules.months]
        self.spreads = [
            f"{self.code}:calendar:{a}/{b}" for a, b in combinations(scene.rules.months, 2)
        ]
        self.entered = []
        self.halted = []

    def commands(self, count):
        """About `count` commands, through every period of the scene's days."""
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
            makers = [self.new, self.revise, self.cancel, self.reference, self.halt, self.resume]
            make = (
                self.rng.choices(makers, [70, 15, 8, 1.5, 0.7, 1.5])[0]
                if self.entered
                else self.new
            )
            yield make(time_ns, str(number))
        yield c.Clock(timetable[-1].time_ns, "", NEVER_NS)

    def rarely(self, usual, *odd):
        return self.rng.choice(odd) if self.rng.random() < 0.04 else usual

    def price(self, symbol):
        rules, rng = self.scene.rules, self.rng
        if symbol in self.spreads:
            price = rng.randint(-2, 2) * rules.tick + rng.randint(-2, 2) * rules.spread_tick
        else:
            price = self.scene.centre + rng.randint(-4, 4) * rules.tick
        return self.rarely(price, price + 1, price + 101 * rules.tick, price - 101 * rules.tick)

    def lots(self):
        return self.rarely(self.rng.randint(1, 9), 0, -1, 40, 100_000)

    def new(self, *header):
        rng = self.rng
        symbol = self.rarely(
            rng.choice(self.outrights * 2 + self.spreads), f"{self.code}-9901", *self.outrights
        )
        trader = rng.choice(["A", "A.2", "B", "C"])
        order_id = self.rarely(f"o{header[1]}", "again", "once-more")
        self.entered.append((trader, order_id, symbol))
        tif = rng.choices(list(TimeInForce), [10, 4, 2, 1, 0])[0]
        dated = rng.random() < (0.6 if tif == "gtc" else 0.01)
        expire = FRIDAY + timedelta(rng.randint(0, 6)) if dated else None
        price = None if rng.random() < 0.08 else self.price(symbol)
        terms = rng.choice(list(Side)), self.lots(), price, tif, expire, rng.choice(list(Account))
        return c.NewOrder(*header, trader, order_id, symbol, *terms)

    def earlier(self):
        trader, order_id, symbol = self.rng.choice(self.entered[-25:])
        return self.rarely(trader, "B", "D"), order_id, symbol

    def revise(self, *header):
        order = self.earlier()
        lots, price = (
            self.rng.choice([None, self.lots()]),
            self.rng.choice([None, self.price(order[2])]),
        )
        return c.ReviseOrder(*header, *order, lots, price)

    def cancel(self, *header):
        return c.CancelOrder(*header, *self.earlier())

    def reference(self, *header):
        price = self.scene.centre + self.rng.randint(-3, 3) * self.scene.rules.tick
        return c.SetReference(*header, self.rng.choice(self.outrights), price)

    def halt(self, *header):
        self.halted.append(self.rng.choice([*[self.code] * 4, *self.outrights, *self.spreads]))
        return c.Halt(*header, self.halted[-1])

    def resume(self, *header):
        return c.Resume(*header, self.halted.pop() if self.halted else self.code)
