"""Order flow for the benchmarks: read from a replay file, or generated from a seed."""

import random
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, product, repeat
from pathlib import Path

from tests.harness import PLAIN, opening_commands, rulebook_of
from zaraba.files.table import Table
from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import route
from zaraba.gateway.orders.parsing import ORDER_ACTIONS, Admission
from zaraba.matching.engine import Engine
from zaraba.messages.codec import COMMANDS
from zaraba.messages.commands import CancelOrder, CommandBatch, NewOrder, ReviseOrder, SetReference
from zaraba.messages.values import Account, Side, TimeInForce
from zaraba.replay.rows import COLUMNS, read_rows
from zaraba.rulebook.calendar.times import parse_time
from zaraba.rulebook.errors import Refusal

BATCH = 500


@dataclass
class Flow:
    name: str
    shard: str
    setup: list
    commands: list

    def engine(self):
        engine = Engine(self.shard)
        for record in records_of(self.setup):
            engine.handle(COMMANDS.decode(record).messages)
        return engine


def records_of(commands):
    return [
        COMMANDS.encode(CommandBatch(commands[start : start + BATCH]))
        for start in range(0, len(commands), BATCH)
    ]


def read_flow(path, venue):
    """The commands of the file's busiest shard."""
    rulebook, shards, symbols = rulebook_of(venue), defaultdict(list), {}
    admission = Admission(rulebook.venue, lambda *key: symbols.get(key, []))
    with Table(Path(path), COLUMNS) as table:
        for row in read_rows(table, rulebook.venue.zone):
            line, time_ns, action, fields = row.line, row.time_ns, row.action, row.fields
            with suppress(Refusal):
                if action in ORDER_ACTIONS:
                    shard, command = admission.admit(action, fields, time_ns, str(line))
                    symbols[command.trader, command.order_id] = [command.instrument]
                    shards[shard].append(command)
                elif action in ACTIONS:
                    request = Request(rulebook.venue, fields, time_ns, str(line))
                    concerned, command = route(action, request)
                    for shard in concerned:
                        shards[shard].append(command)
    shard, commands = max(shards.items(), key=lambda item: len(item[1]))
    return Flow(
        Path(path).resolve().parent.name,
        shard,
        opening_commands(rulebook, commands[0].time_ns),
        commands,
    )


def new_order(time_ns, number, symbol, side, lots, price, tif=TimeInForce.DAY):
    names = "", f"T{number % 20}", str(number), symbol
    return NewOrder(time_ns, *names, side, lots, price, tif, None, Account.HOUSE)


@dataclass(frozen=True)
class Mix:
    """Shares of the commands; the rest move a price. An add stands in while the book is short."""

    resting: int
    adds: float
    takes: float
    cancels: float
    mean_ticks: int  # From the middle, for the half of the orders that are not near it.
    gap_ns: int = 1_000_000


MIXES = {
    "cancel-heavy": Mix(1_000, 0.48, 0.02, 0.48, 20),
    "82% price moves": Mix(1_000, 0.09, 0.03, 0.06, 200),  # The mix that exchange-core publishes.
    "deep book": Mix(100_000, 0.3, 0.05, 0.3, 2_000),
}


def generated_flow(name, mix, count=200_000):
    """The book is built in the set-up, so that only the mix is timed."""
    setup, *commands = generated_commands(mix, count)
    return Flow(name, "F", setup, commands)


def generated_commands(mix, count, seed=1):
    """First a list that opens the market and builds the book, and then each command."""
    rng, rulebook = random.Random(seed), rulebook_of(PLAIN)
    time_ns = parse_time("2026-12-21T09:00", rulebook.venue.zone)
    engine, live, sides = Engine("F"), [], list(Side)

    def passive(side):
        ticks = 1 + int(rng.expovariate(1 / rng.choice([5, mix.mean_ticks])))
        return 9_900_000 + (-ticks if side is Side.BUY else ticks) * 500

    def add(number):
        side = rng.choice(sides)
        live.append(new_order(time_ns, number, "F-2703", side, rng.randint(1, 9), passive(side)))
        return live[-1]

    def resting():
        while True:
            index = rng.randrange(len(live))
            order = live[index]
            if engine.shard.traders[order.trader].live(order.order_id):
                return order
            live[index] = live[-1]
            live.pop()

    def another_price(order):
        """Books differ on whether a move to the same price keeps its place."""
        old = engine.shard.traders[order.trader].live(order.order_id).price
        return next(price for price in map(passive, repeat(order.side)) if price != old)

    setup = opening_commands(rulebook, time_ns) + [add(n) for n in range(mix.resting)]
    engine.handle(setup)
    yield setup
    book = engine.shard.books.by_symbol["F-2703"]
    for number in range(mix.resting, mix.resting + count):
        time_ns += mix.gap_ns
        side, draw = rng.choice(sides), rng.random()
        if book.resting < 0.9 * mix.resting or draw < mix.adds:
            command = add(number)
        elif draw < mix.adds + mix.takes:
            reach = 9_900_000 + (10_000 if side is Side.BUY else -10_000)
            terms = side, rng.randint(1, 9), reach, TimeInForce.IC
            command = new_order(time_ns, number, "F-2703", *terms)
        else:
            order = resting()
            names = time_ns, "", order.trader, order.order_id, order.instrument
            command = CancelOrder(*names)
            if draw >= mix.adds + mix.takes + mix.cancels:
                command = ReviseOrder(*names, None, another_price(order))
        engine.handle([command])
        yield command


def spread_flow(count=200_000, seed=1):
    """Adds, cancels and IC orders in four months and their six spreads, half of them in spreads."""
    rng, rulebook = random.Random(seed), rulebook_of("tfx-2014")
    time_ns = parse_time("2026-12-21T09:00", rulebook.venue.zone)
    flow = Flow("spread-heavy", "EY", opening_commands(rulebook, time_ns), [])
    months = [s for s in flow.engine().shard.books.by_symbol if s.startswith("EY-")][:4]
    spreads = [f"EY:calendar:{near[3:]}/{far[3:]}" for near, far in combinations(months, 2)]
    flow.setup += [SetReference(time_ns, "", month, 99_500) for month in months]
    engine, live = flow.engine(), []
    while len(flow.commands) < count:
        symbol, side = rng.choice(rng.choice([months, spreads])), rng.choice(list(Side))
        middle, tick = 99_500 * (symbol in months), 5 if side is Side.BUY else -5
        head = time_ns, len(flow.commands), symbol, side, rng.randint(1, 9)
        if len(live) > 1_000:
            old = live.pop(rng.randrange(len(live)))
            if not engine.shard.traders[old.trader].live(old.order_id):
                continue
            command = CancelOrder(time_ns, "", old.trader, old.order_id, old.instrument)
        elif rng.random() < 0.1:
            command = new_order(*head, middle + 3 * tick, TimeInForce.IC)
        else:
            live.append(command := new_order(*head, middle - tick * rng.randint(1, 10)))
        engine.handle([command])
        flow.commands.append(command)
    return flow


def month_flow(strategies, count=200_000, seed=1):
    """Orders, cancels and trades near the front of 22 Euroyen months, beside resting strategies."""
    rng, rulebook = random.Random(seed), rulebook_of("tfx-2012")
    time_ns = parse_time("2026-12-21T09:00", rulebook.venue.zone)
    flow = Flow(f"{strategies} strategies", "TFX", opening_commands(rulebook, time_ns), [])
    months = [s for s in flow.engine().shard.books.by_symbol if s.startswith("EY-")]
    flow.setup += [SetReference(time_ns, "", month, 99_500) for month in months]
    codes, markets = [month[3:] for month in months], random.Random(seed)
    kinds = {2: "calendar", 3: "butterfly", 4: "condor"}
    symbols = [
        f"EY:{kind}:{'/'.join(legs)}"
        for (size, kind), share in zip(kinds.items(), (0.3, 0.4, 0.3), strict=True)
        for legs in markets.sample(list(combinations(codes, size)), int(share * strategies))
    ]
    for number, (symbol, side) in enumerate(product(symbols, Side), count):
        away = 5 * markets.randint(1, 4) * (-1 if side is Side.BUY else 1)
        flow.setup.append(new_order(time_ns, number, symbol, side, 10**4, away))
    live = []
    for number in range(count):
        month, side = rng.choice(months), rng.choice(list(Side))
        sign = 1 if side is Side.BUY else -1
        if len(live) > 5_000 and (draw := rng.random()) < 0.55:
            if draw < 0.1:
                terms = side, rng.randint(1, 9), 99_500 + 5 * sign, TimeInForce.IC
                flow.commands.append(new_order(time_ns, number, month, *terms))
            else:
                old = live.pop(rng.randrange(len(live)))
                flow.commands.append(
                    CancelOrder(time_ns, "", old.trader, old.order_id, old.instrument)
                )
            continue
        price = 99_500 - sign * 5 * (1 + int(rng.expovariate(1 / 3)))
        live.append(new_order(time_ns, number, month, side, rng.randint(1, 9), price))
        flow.commands.append(live[-1])
    return flow


def pre_open_flow(count=100_000, seed=1):
    """Crossed orders in all 22 Euroyen months and their 231 spreads, a third of them in spreads."""
    rng, rulebook = random.Random(seed), rulebook_of("tfx-2014")
    time_ns = parse_time("2026-12-21T08:31", rulebook.venue.zone)
    flow = Flow("pre-open", "EY", opening_commands(rulebook, time_ns), [])
    months = [s for s in flow.engine().shard.books.by_symbol if s.startswith("EY-")]
    spreads = [f"EY:calendar:{near[3:]}/{far[3:]}" for near, far in combinations(months, 2)]
    flow.setup += [SetReference(time_ns, "", month, 99_500) for month in months]
    for number in range(count):
        side, outright = rng.choice(list(Side)), rng.random() < 2 / 3
        symbol = rng.choice(months if outright else spreads)
        price = (99_500 if outright else 0) + 5 * rng.randint(-10, 10)
        on_open = outright and rng.random() < 0.02
        flow.commands.append(
            new_order(time_ns, number, symbol, side, rng.randint(1, 50), None if on_open else price)
        )
    return flow
