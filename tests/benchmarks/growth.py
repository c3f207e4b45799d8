"""What grows with the size of a book, a file and a log, and how shards add up."""

import asyncio
import multiprocessing
import random
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from tests.benchmarks.engine import engine_seconds, play_shard
from tests.benchmarks.flows import MIXES, Flow, generated_flow, new_order, records_of
from tests.benchmarks.replay import run_zaraba, write_flow
from tests.benchmarks.table import in_turns, row, seconds
from tests.harness import PLAIN, opening_commands, rulebook_of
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
