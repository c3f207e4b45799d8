"""What grows with the size of a book, a file and a log, and how shards add up."""

import asyncio
import multiprocessing
import random
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

from tests.benchmarks.engine import engine_seconds, play_shard
from tests.benchmarks.flows import MIXES, Flow, generated_flow, new_order, records_of
from tests.benchmarks.replay import run_zaraba, write_flow
from tests.benchmarks.table import in_turns, row, seconds
from tests.harness import PLAIN, opening_commands, rulebook_of
from zaraba import Sandbox
from zaraba.bus.group import Group
from zaraba.bus.snapshots import SnapshotFolder
from zaraba.bus.sqlite_log import SqliteLog
from zaraba.cli.build import tune_collector
from zaraba.matching.service import MatchingService
from zaraba.messages.commands import CancelOrder, Clock
from zaraba.messages.values import Side
from zaraba.rulebook.calendar.times import MINUTE_NS, NEVER_NS, parse_time

START_NS = parse_time("2026-12-21T09:00", rulebook_of(PLAIN).venue.zone)
DAY_NS = 24 * 60 * MINUTE_NS
_OSE = rulebook_of("ose-2014").text
_START_OF_YEAR, _END_OF_YEAR = "2026-01-05T09:00,clock", "2027-01-05T09:00,clock"
_A_TRADE = [f"2026-01-05T09:01,new,{side},a,NK225-2703,{side},1,38000" for side in ("buy", "sell")]
# A child of this process would begin with its peak memory, so they come from a small one.
_CONTEXT = multiprocessing.get_context("forkserver")


def rows(options):
    repeats = options.repeats
    with ProcessPoolExecutor(1, _CONTEXT) as small:
        row("memory of 1,000,000 orders, each", "B", [small.submit(_bytes_each).result()], most=500)
    large, usual = in_turns(repeats, *map(_in_a_book_of, (1_000_000, 10_000)))
    row("a command among 1,000,000 orders", "ns", large, "among 10,000", usual, most=2)
    long, short = in_turns(repeats, *map(_in_a_queue_of, (100_000, 1_000)))
    row("a cancel from a queue of 100,000", "ns", long, "100 queues of 1,000", short, most=1.5)
    long, short = ([_replay_megabytes(count)] for count in (5_000_000, 500_000))
    row("memory of a replay of 5,000,000 rows", "MB", long, "500,000 rows", short)
    with tempfile.TemporaryDirectory() as name:
        old, young = in_turns(repeats, *(_recovery(Path(name), days) for days in (20, 2)))
    row("recovery on a log of 20 days", "s", old, "2 days", young, most=1.5)
    two, one = in_turns(repeats, partial(_rate_of_shards, 2), partial(_rate_of_shards, 1))
    row("two shards on two cores", "/s", two, "one", one, least=1.7)
    market_rows(repeats)


def market_rows(repeats):
    """Each figure is processor time. A replay's includes its start-up."""
    for series in (12_000, 45_000):
        day = partial(_replay_seconds, *_day_of_series(series))
        row(f"a day with {series:,} option series", "s", *in_turns(repeats, day))
    empty, priced, live = in_turns(
        repeats,
        partial(_replay_seconds, _OSE, [_START_OF_YEAR, _END_OF_YEAR]),
        partial(_replay_seconds, _OSE, [_START_OF_YEAR, *_A_TRADE, _END_OF_YEAR]),
        _live_year_seconds,
    )
    row("an empty year, replayed", "s", empty, most=5)
    row("an empty year, by `admin clock`", "s", live, most=5)
    row("an idle year with a position, replayed", "s", priced)


def _day_of_series(count):
    """One trader bids in every series, and one bid in ten trades. The day is settled."""
    months = [*range(2701, 2710), 2712, 2803]
    strikes = range(38_000, 150_000, 25)
    series = (f"NK225O-{m}-{kind}-{k}" for k in strikes for m in months for kind in "CP")
    rows = ["2027-01-06T09:00,clock"]
    for n, symbol in enumerate(islice(series, count)):
        rows.append(f"2027-01-06T09:01,new,A,{n},{symbol},buy,1,10")
        rows += [f"2027-01-06T09:01,new,B,{n},{symbol},sell,1,10"] * (n % 10 == 0)
    rows += ["2027-01-06T15:00,reference,,,NK225-2703,,,38000", "2027-01-06T16:00,clock"]
    return _OSE.replace("strikes = { step = 125,", "strikes = { step = 25,"), rows


def _replay_seconds(venue, rows):
    with tempfile.TemporaryDirectory() as name:
        orders, rules = Path(name, "orders.csv"), Path(name, "venue.toml")
        cells = [line + "," * (7 - line.count(",")) for line in rows]
        orders.write_text("\n".join(["time,action,trader,id,instrument,side,qty,price", *cells]))
        rules.write_text(venue)
        before = _processor_seconds(resource.RUSAGE_CHILDREN)
        run_zaraba("replay", orders, "--venue", rules, "--out", Path(name, "out"))
        return _processor_seconds(resource.RUSAGE_CHILDREN) - before


def _live_year_seconds():
    before = _processor_seconds(resource.RUSAGE_SELF)
    with Sandbox("ose-2014", "2026-01-05T09:00") as exchange:
        exchange.move_clock("2027-01-05T09:00")
    return _processor_seconds(resource.RUSAGE_SELF) - before


def _processor_seconds(whose):
    usage = resource.getrusage(whose)
    return usage.ru_utime + usage.ru_stime


def _empty_market():
    return Flow("", "F", opening_commands(rulebook_of(PLAIN), START_NS), [])


def _bids(numbers, levels, time_ns=START_NS):
    return [new_order(time_ns, n, "F-2703", Side.BUY, 1, 500 * (n % levels)) for n in numbers]


def _cancels(orders):
    return [CancelOrder(o.time_ns, "", o.trader, o.order_id, o.instrument) for o in orders]


def _bytes_each():
    engine, before = _empty_market().engine(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    for start in range(0, 1_000_000, 1_000):
        engine_seconds(engine, records_of(_bids(range(start, start + 1_000), 2_000)))
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * 1024 / 1_000_000


def _in_a_book_of(resting):
    return _nanoseconds_each(generated_flow("", replace(MIXES["deep book"], resting=resting)))


def _in_a_queue_of(length):
    """The same orders either way, so that only the queues differ and not the use of the cache."""
    flow, orders = _empty_market(), _bids(range(100_000), 100_000 // length)
    flow.setup += orders
    flow.commands = _cancels(random.Random(1).sample(orders, 50_000))
    return _nanoseconds_each(flow)


def _nanoseconds_each(flow):
    records = records_of(flow.commands)
    return lambda: engine_seconds(flow.engine(), records) * 1e9 / len(flow.commands)


def _replay_megabytes(count):
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1, _CONTEXT) as small:
        orders, venue = write_flow(Path(name), MIXES["cancel-heavy"], count)
        arguments = "replay", orders, "--venue", venue, "--out", Path(name, "out")
        return small.submit(run_zaraba, *arguments).result()[1] / 1e6


def _recovery(parent, days):
    """Each day has 100,000 commands, and the last is not in a snapshot."""
    folder = parent / str(days)
    store = SnapshotFolder(folder)

    async def run(commands, store):
        async with SqliteLog(folder / "log") as log, Group(log) as group:
            await log.create(["commands.F", "events.F"])
            await log.append("commands.F", records_of(commands))
            group.start(MatchingService("F"), store)
            await group.quiet()

    crashing = _NeverSaving(folder)
    for day in range(days):
        time_ns = START_NS + day * DAY_NS
        orders = _bids(range(day * 50_000, (day + 1) * 50_000), 100, time_ns)
        opening = [Clock(time_ns, "", NEVER_NS)] if day else _empty_market().setup
        asyncio.run(run(opening + orders + _cancels(orders), store if day < days - 1 else crashing))
    return lambda: seconds(asyncio.run, run([], crashing))


class _NeverSaving(SnapshotFolder):
    every_messages = NEVER_NS

    def save(self, snapshot):
        pass


def _rate_of_shards(count):
    with _CONTEXT.Manager() as manager, ProcessPoolExecutor(count, _CONTEXT) as pool:
        return sum(pool.map(_shard_rate, [manager.Barrier(count)] * count))


def _shard_rate(barrier):
    tune_collector()
    flow = generated_flow("", MIXES["cancel-heavy"])
    engines, records = [flow.engine() for _ in range(5)], records_of(flow.commands)
    barrier.wait()
    return 5 * len(flow.commands) / sum(seconds(play_shard, engine, records) for engine in engines)
