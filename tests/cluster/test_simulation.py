"""A whole cluster in one event loop, with every kind of failure, all from a seed.

There are crashes, repeats, two leaders and silent ones, while the log is archived and dropped.
A failure names its seed, and gives the same run again. ZARABA_SEEDS=1000 tries more of them.
"""

import asyncio
import itertools
import os
import random
from collections import Counter
from contextlib import suppress
from datetime import date
from functools import partial
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from tests.cluster.truth import ledger_of, replayed
from tests.harness import messages_in, read_all
from tests.reference.flows import Flow
from tests.reference.scenes import SCENES
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.log import UnavailableError
from zaraba.bus.runner import Runner
from zaraba.bus.snapshots import SnapshotStore, sealed, unsealed
from zaraba.bus.topics import Topic, pack, topics_of
from zaraba.clearing.database import scratch_database
from zaraba.clearing.service import ClearingService
from zaraba.cluster.leadership.understudy import Understudy
from zaraba.gateway.shards.follower import ShardView
from zaraba.gateway.shards.listeners import Listeners
from zaraba.implied.service import ImpliedService
from zaraba.matching.service import MatchingService
from zaraba.messages import events as e
from zaraba.messages.commands import CancelOrder, NewOrder, Ping, ReviseOrder
from zaraba.recorder.service import RecorderService
from zaraba.retention.topics import ArchivedTopic
from zaraba.settlement.service import SettlementService
from zaraba.storage import tables
from zaraba.storage.archive.location import Location, store_at
from zaraba.storage.archive.log_files import ArchivedLog
from zaraba.storage.database import Database
from zaraba.storage.sql import sqlite_engine
from zaraba.storage.trail.blocks import pack_block
from zaraba.storage.trail.search import find
from zaraba.surveillance.service import SurveillanceService

COMMANDS, EVENTS = Topic("commands", "F"), Topic("events", "F")


async def turns(count):
    for _ in range(count):
        await asyncio.sleep(0)


class FaultyLog(MemoryLog):
    """An append is slow, and may fail with any part of it landed. Old records come again."""

    def __init__(self, rng):
        super().__init__()
        self.rng, self.is_faulty, self._past = rng, True, []
        self.silences = 0

    async def append(self, topic, records):
        rng = self.rng
        await turns(rng.choice([0, 1, 5, 40]))
        if self.is_faulty and topic == EVENTS.name and rng.random() < 0.03:
            self.silences += 1
            await turns(600)  # A leader falls silent, and its append lands long after.
        if self.is_faulty and rng.random() < 0.05:
            await super().append(topic, records[: rng.randint(0, len(records))])
            raise UnavailableError("A broker was lost.")
        await super().append(topic, records)
        if topic != COMMANDS.name:
            self._past.append((topic, records))
            if self.is_faulty and rng.random() < 0.1:
                await super().append(*rng.choice(self._past[-9:]))


class Shelf(SnapshotStore):
    """Twins share it. A new life may get any of its snapshots, or a damaged one."""

    every_messages = 40

    def __init__(self, rng):
        self._rng, self._kept = rng, [b""]

    def load(self):
        return unsealed(self._rng.choice(self._kept[-3:]), "simulated")

    def save(self, snapshot):
        self._kept.append(sealed(snapshot))


class Process:
    def __init__(self, log, make, store):
        self._log, self._make, self._store = log, make, store
        self.leads, self.is_matching = True, make is MatchingService
        self.covers = 0
        self.start()

    def start(self):
        service = self._make("F")
        store = self._store or service.ledger
        understudy = Understudy(lambda: self.leads, lambda: True)
        self.runner = Runner(service, self._log, store, partial(self._publishes, understudy))
        self.task = asyncio.create_task(self.runner.run())
        if self.is_matching:
            watching = asyncio.create_task(understudy.watch(self.runner))
            self.task.add_done_callback(lambda _: watching.cancel())

    def _publishes(self, understudy):
        self.covers += understudy.publishes() and not self.leads
        return understudy.publishes()

    def revive(self):
        if self.task.done():
            with suppress(UnavailableError, asyncio.CancelledError):
                self.task.result()
            self.start()

    def is_level(self):
        inputs = self.runner.service.inputs
        return all(self.runner.done.get(t.name) == self._log.end(t.name) for t in inputs)


class Archiver:
    """It packs the trail, and archives and drops the log, at any moment and however little."""

    def __init__(self, log, database, folder):
        self._log, self._database, self._store = log, database, store_at(Location(str(folder)))
        self.dropped = 0
        log.past = ArchivedLog(database)

    async def step(self, rng):
        await pack_block(self._database, lambda _: rng.random() < 0.98)
        topic = ArchivedTopic(self._log, self._store, rng.choice(topics_of("F")).name)
        await topic.check_follows()
        await topic.copy(lambda _: None, date(2026, 12, 21))
        # More than any snapshot covers is dropped, so that every service must read the archive.
        self.dropped += await topic.drop(rng.randint(0, topic.end))


def disturb(rng, processes):
    for victim in rng.sample(processes, rng.choices([0, 1, len(processes)], [6, 3, 1])[0]):
        rng.choice([victim.task.cancel, victim.runner.stop])()
    for process in processes:
        if process.is_matching and rng.random() < 0.15:  # So there are none, one or two leaders.
            process.leads = not process.leads
        if rng.random() < 0.5:
            process.revive()


async def simulate(seed, folder):
    rng = random.Random(seed)
    log = FaultyLog(rng)
    await log.create([topic.name for topic in topics_of("F")])
    ledger, shared = scratch_database(folder / "ledger"), sqlite_engine(folder / "shared", False)
    tables.metadata.create_all(shared)
    database, zone = Database(shared), ZoneInfo("Asia/Tokyo")
    await database.set(archive=[str(folder / "archive")])
    archiver = Archiver(log, database, folder / "archive")
    makers = {
        MatchingService: Shelf(rng),
        ImpliedService: Shelf(rng),
        SettlementService: Shelf(rng),
        SurveillanceService: Shelf(rng),
        lambda shard: ShardView(shard, Listeners()): Shelf(rng),
        lambda shard: RecorderService(shard, zone, database): Shelf(rng),
        lambda shard: ClearingService([shard], ledger): None,
    }
    processes = [Process(log, make, store) for make, store in makers.items() for _ in range(2)]
    flow = list(Flow(SCENES["plain"], seed).commands(250))
    for ticket, command in enumerate(flow, 1):
        if isinstance(command, NewOrder | ReviseOrder | CancelOrder):
            command.ticket = ticket
    waiting = list(flow)
    while waiting:
        batch = waiting[: rng.randint(1, 6)]
        with suppress(UnavailableError):  # Then it is sent again, as a client would.
            await log.append(COMMANDS.name, pack(COMMANDS, batch))
            del waiting[: len(batch)]
        disturb(rng, processes)
        if rng.random() < 0.15:
            await archiver.step(rng)

    log.is_faulty, processes[0].leads, processes[1].leads = False, True, False
    calm = 0
    while calm < 100:
        for process in processes:
            process.revive()
        if calm == 50 and not waiting:  # A new leader's first command.
            await log.append(COMMANDS.name, pack(COMMANDS, waiting := [Ping(0, "")]))
        await turns(1)
        calm = calm + 1 if all(process.is_level() for process in processes) else min(calm, 50)
    for process in processes:
        process.runner.stop()
    await asyncio.gather(*(process.task for process in processes))
    trail = await database.read(lambda db: find(db, []))
    log.dropped_records, log.covers = archiver.dropped, sum(p.covers for p in processes)
    return log, ledger_of(ledger), trail, flow


@pytest.fixture(autouse=True)
def no_threads(monkeypatch):
    """The seed does not decide their timing."""

    async def at_once(work, *arguments):
        await turns(1)
        result = work(*arguments)
        await turns(2)
        return result

    monkeypatch.setattr(asyncio, "to_thread", at_once)


@pytest.fixture(autouse=True)
def no_real_time(monkeypatch):
    """A standby's wait for its leader is counted in turns."""
    sleep, clock = (
        asyncio.sleep,
        SimpleNamespace(monotonic=itertools.count().__next__, perf_counter=float),
    )
    monkeypatch.setattr(asyncio, "sleep", lambda seconds: sleep(0))
    monkeypatch.setattr("zaraba.bus.runner.time", clock)
    monkeypatch.setattr("zaraba.bus.runner._LEADER_SECONDS", 10)
    monkeypatch.setattr("zaraba.cluster.leadership.understudy.time", clock)
    monkeypatch.setattr("zaraba.cluster.leadership.understudy.SILENCE_SECONDS", 300)
    monkeypatch.setattr("zaraba.cluster.leadership.understudy.COVER_SECONDS", 600)


@pytest.mark.parametrize("seed", range(int(os.environ.get("ZARABA_SEEDS", 25))))
async def test_no_fault_loses_or_repeats_anything(seed, tmp_path):
    print(f"The seed is {seed}.")
    log, ledger, trail, flow = await simulate(seed, tmp_path)
    truth = await replayed(log, ["F"], tmp_path / "truth")
    for topic, messages in truth.messages.items():
        assert await messages_in(log, topic) == messages
    assert ledger == truth.ledger
    assert ledger["entries"]
    answers = Counter(x.request for _, x in truth.events(e.OrderAccepted | e.Rejected))
    assert {answers[c.request] for c in flow if isinstance(c, NewOrder)} == {1}
    kinds = Counter(row.kind for row in trail)
    fills = [f for _, trade in truth.events(e.Traded) for f in trade.fills if not f.is_leg]
    assert (kinds["accepted"], kinds["filled"]) == (len(truth.events(e.OrderAccepted)), len(fills))


async def test_a_seed_gives_one_run(tmp_path):
    runs = []
    for name in "ab":
        (tmp_path / name).mkdir()
        log = (await simulate(0, tmp_path / name))[0]
        runs.append(await read_all(log, EVENTS.name))
    assert min(log.dropped_records, log.silences, log.covers) > 0
    assert runs[0] == runs[1]
    assert len({entry.value for entry in runs[0]}) < len(runs[0])  # It did hold repeats.
