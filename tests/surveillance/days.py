"""A simulated day of Euroyen, straight through the engine and the detectors, on its own clock."""

import random
from functools import partial
from itertools import count
from typing import NamedTuple

from tests.harness import tfx
from zaraba.api import Level
from zaraba.books.mirror import Mirror
from zaraba.gateway.shards.market_view import describe_instrument
from zaraba.messages.commands import Clock
from zaraba.messages.snapshots import FilledValue
from zaraba.order_reports.conversion import public_order
from zaraba.order_reports.reporter import Reporter
from zaraba.rulebook.calendar.times import MINUTE_NS, NEVER_NS, SECOND_NS
from zaraba.rulebook.instruments.definitions import price_decimal
from zaraba.simulation.planter import Pace, Planter
from zaraba.simulation.simulator import TRADERS
from zaraba.simulation.traders import Investor, MarketMaker, Taker
from zaraba.simulation.values import FairValues
from zaraba.surveillance.monitor import Monitor

SYMBOLS = "EY-2703", "EY-2706", "EY:calendar:2703/2706"
PACE = Pace(pause_seconds=240, patience_seconds=1800)
STEP_NS = 3 * SECOND_NS


class Day(NamedTuple):
    events: list
    alerts: list
    planted: list

    def is_caught(self, plot):
        span = range(plot.time_ns, plot.time_ns + 2 * PACE.patience_seconds * SECOND_NS + MINUTE_NS)
        later = [p.time_ns for p in self.planted if p[:2] == plot[:2] and p.time_ns > plot.time_ns]
        return any(
            (alert.kind, alert.member) == plot[:2]
            and alert.time_ns in span
            and alert.time_ns < min(later, default=NEVER_NS)
            for alert in self.alerts
        )

    def false_alarms(self):
        return [alert for alert in self.alerts if alert.member.startswith("SIM")]


def simulate(seed, start="08:43", end="20:00", pace=PACE):
    rng, pit, ids = random.Random(seed), tfx(start), (f"s{n}" for n in count())
    reporter, values = Reporter("EY", Mirror()), FairValues(rng)
    venue, shard = pit.rulebook.venue, pit.engine.shard
    contract = venue.contracts["EY"]

    def find(trader, order_id):
        order = shard.trader(trader).live(order_id)
        reporter.restore([FilledValue(order.number, "0")] if order else [])
        return [public_order(reporter.describe(order))] if order else []

    def best(symbol, sign):
        level = pit.books[symbol].side(sign).best()
        return level and Level(price_decimal(pit.books[symbol].instrument, level.price), level.lots)

    traders = {n: kind(rng, ids.__next__, partial(find, n)) for n, (_, kind) in TRADERS.items()}
    takers = [name for name, trader in traders.items() if isinstance(trader, Taker)]
    planter = Planter(pit.rulebook, rng, values, ids.__next__, best, pace)
    for place, symbol in enumerate(SYMBOLS[:2]):
        price = values.first(contract, describe_instrument(pit.books[symbol]), place)
        values.prices[symbol] = price
        pit.references(f"{symbol} {price}")
    step_ns, end_ns = pit.time_ns, pit.parse(end)
    while pit.time_ns <= end_ns:
        pit.send(Clock(pit.time_ns, "", NEVER_NS))
        markets = [describe_instrument(pit.books[symbol]) for symbol in SYMBOLS]
        is_open = markets[0].phase in ("pre_open", "continuous")
        turns = {n: markets for n, trader in traders.items() if isinstance(trader, MarketMaker)}
        if pit.time_ns == step_ns:  # Makers also answer each move of a plot.
            step_ns += STEP_NS
            values.drift(venue, contract)
            turns[rng.choice(takers)] = [rng.choice([markets[0], rng.choice(markets)])]
            turns |= {n: markets[:1] for n, t in traders.items() if isinstance(t, Investor)}
        for name, chosen in turns.items() if is_open else ():
            for market in chosen:
                for wish in list(traders[name].wishes(contract, market, values.of(market))):
                    pit.request(wish.action, wish.fields | {"trader": name})
        for name, wish in planter.wishes(pit.time_ns, markets[0]):
            pit.request(wish.action, wish.fields | {"trader": name})
        pit.time_ns = planter.wake_ns if pit.time_ns < planter.wake_ns < step_ns else step_ns
    return Day(pit.events, Monitor().follow(pit.events, 0), planter.planted)
