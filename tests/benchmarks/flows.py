"""Order flow for the benchmarks: read from a replay file, or generated from a seed."""

import random
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, product
from pathlib import Path

from tests.harness import PLAIN, opening_commands, rulebook_of
from zaraba.gateway.actions import ACTIONS
from zaraba.gateway.admission import ORDER_ACTIONS, Admission
from zaraba.gateway.requests import Request
from zaraba.matching.engine import Engine
from zaraba.messages.commands import CancelOrder, NewOrder, ReviseOrder, SetReference
from zaraba.messages.values import Account, Side, TimeInForce
from zaraba.replay.rows import COLUMNS, read_rows
from zaraba.replay.table import Table
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.times import parse_time


@dataclass
class Flow:
    name: str
    shard: str
    setup: list
    commands: list

    def engine(self):
        engine = Engine(self.shard)
        engine.handle(self.setup)
        return engine


def read_flow(path, venue):
    """The commands of the file's busiest shard."""
    rulebook, shards, symbols = rulebook_of(venue), defaultdict(list), {}
    admission = Admission(rulebook.venue, lambda *key: symbols.get(key, []))
    with Table(Path(path), COLUMNS) as table:
        for line, time_ns, action, fields in read_rows(table, rulebook.venue.zone):
            with suppress(Refusal):
                if action in ORDER_ACTIONS:
                    shard, command = admission.admit(action, fields, time_ns, str(line))
                    symbols[command.trader, command.order_id] = [command.instrument]
                    shards[shard].append(command)
                elif action in ACTIONS:
                    request = Request(rulebook.venue, fields, time_ns, str(line))
                    concerned, command = ACTIONS[action](request)
                    for shard in concerned:
                        shards[shard].append(command)
    shard, commands = max(shards.items(), key=lambda item: len(item[1]))
    return Flow(str(path), shard, opening_commands(rulebook, commands[0].time_ns), commands)


def new_order(time_ns, number, symbol, side, lots, price, tif=TimeInForce.DAY):
    names = "", f"T{number % 20}", str(number), symbol
    return NewOrder(time_ns, *names, side, lots, price, tif, None, Account.HOUSE)


def generated_flow(count=200_000, seed=1):
    """One month that holds 10,000 orders, under adds, cancels, price moves and IC orders."""
    rng, rulebook = random.Random(seed), rulebook_of(PLAIN)
    time_ns = parse_time("2026-12-21T09:00", rulebook.venue.zone)
    flow = Flow(f"generated, seed {seed}", "F", opening_commands(rulebook, time_ns), [])
    engine, live = flow.engine(), []

    def passive(side):
        ticks = 1 + int(rng.expovariate(1 / rng.choice([5, 200])))
        return 9_900_000 + (-ticks if side is Side.BUY else ticks) * 500

    def resting():
        while True:
            index = rng.randrange(len(live))
            order = live[index]
            if engine.shard.traders[order.trader].live(order.order_id):
                return order
            live[index] = live[-1]
            live.pop()

    for number in range(count):
        time_ns += 1000
        side, draw = rng.choice(list(Side)), rng.random()
        if engine.shard.books.by_symbol["F-2703"].resting < 10_000 or draw < 0.12:
            command = new_order(time_ns, number, "F-2703", side, rng.randint(1, 9), passive(side))
            live.append(command)
        elif draw < 0.21:
            reach = 9_900_000 + (10_000 if side is Side.BUY else -10_000)
            command = new_order(
                time_ns, number, "F-2703", side, rng.randint(1, 9), reach, TimeInForce.IC
            )
        else:
            order = resting()
            names = time_ns, "", order.trader, order.order_id, order.instrument
            command = (
                CancelOrder(*names)
                if draw < 0.6
                else ReviseOrder(*names, None, passive(order.side))
            )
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
