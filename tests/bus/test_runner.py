"""The consume loop: exactly-once output across stops and crashes, and what it refuses."""

import asyncio
import random

import pytest
from prometheus_client import CollectorRegistry

from tests.harness import messages_in, read_all
from tests.reference.flows import Flow
from tests.reference.scenes import SCENES
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.log import MAX_RECORD_BYTES, Entry, LogError
from zaraba.bus.metrics import Collector, loop_metrics
from zaraba.bus.publisher import DivergenceError
from zaraba.bus.runner import Runner
from zaraba.bus.snapshots import SnapshotFolder
from zaraba.bus.topics import Cursor, SequenceGapError, Topic, pack, topics_of
from zaraba.cluster.probes import Progress
from zaraba.matching.engine import Engine
from zaraba.matching.service import MatchingService
from zaraba.messages.codec import UnknownSchemaError
from zaraba.messages.commands import SwitchVersion
from zaraba.messages.events import ActionApplied

COMMANDS, EVENTS = Topic("commands", "F"), Topic("events", "F")
FLOW = list(Flow(SCENES["plain"], 1).commands(400))


def notes(*numbers, size=1):
    return [ActionApplied(number, "", "x" * size) for number in numbers]


def take_all(cursor, records):
    deliveries = [cursor.take(Entry(EVENTS.name, n, record)) for n, record in enumerate(records)]
    return [(d.sequence, [m.time_ns for m in d.messages]) for d in deliveries if d]


async def shard_log(log):
    await log.create([topic.name for topic in topics_of("F")])
    return log


async def run_shard(log, store=None):
    async with Group(log) as group:
        runner = group.start(MatchingService("F"), store)
        await group.quiet()
    return runner


def test_repeats_are_dropped_however_they_were_batched():
    records = [
        *pack(EVENTS, notes(0, 1), 0),
        *pack(EVENTS, notes(0), 0),
        *pack(EVENTS, notes(1, 2), 1),
    ]
    assert take_all(Cursor(EVENTS), records) == [(0, [0, 1]), (2, [2])]


def test_a_gap_stops_the_consumer():
    with pytest.raises(SequenceGapError, match="from message 1 to 2"):
        take_all(Cursor(EVENTS), [*pack(EVENTS, notes(0), 0), *pack(EVENTS, notes(2), 2)])


def test_a_batch_too_large_for_one_record_is_delivered_whole_or_not_at_all():
    records = pack(EVENTS, notes(0, 1, 2, size=MAX_RECORD_BYTES // 2), 0)
    cursor = Cursor(EVENTS)
    assert (len(records), take_all(cursor, records[:2]), cursor.position().offset) == (3, [], 0)
    assert take_all(cursor, records) == [(0, [0, 1, 2])]


async def test_crashes_and_stops_change_no_event(log, tmp_path):
    await shard_log(log)
    rng, store = random.Random(1), SnapshotFolder(tmp_path)
    store.every_messages = 70
    for start in range(0, len(FLOW), 40):
        await log.append(COMMANDS.name, pack(COMMANDS, FLOW[start : start + 40]))
        runner = Runner(MatchingService("F"), log, store)
        progress = asyncio.Event()
        runner.on_progress = progress.set
        task = asyncio.create_task(runner.run())
        await progress.wait()
        await asyncio.sleep(rng.random() / 100)
        rng.choice([task.cancel, runner.stop])()
        await asyncio.wait([task])
        assert task.cancelled() or task.result() is None
    await run_shard(log, store)
    assert await messages_in(log, EVENTS) == Engine("F").handle(FLOW)


async def test_a_batch_that_was_half_published_is_finished():
    log = await shard_log(MemoryLog())
    events = Engine("F").handle(FLOW)
    await log.append(COMMANDS.name, pack(COMMANDS, FLOW))
    await log.append(EVENTS.name, pack(EVENTS, events[:50], 0, continues=True))
    await run_shard(log)
    assert await messages_in(log, EVENTS) == events


async def test_a_restart_reads_only_what_follows_its_snapshot_and_skips_a_damaged_one(tmp_path):
    log, store = await shard_log(MemoryLog()), SnapshotFolder(tmp_path)
    for part in (FLOW[:300], FLOW[300:]):
        await log.append(COMMANDS.name, pack(COMMANDS, part))
        assert (await run_shard(log, store)).figures.consumed == len(part)
    newest = max(tmp_path.iterdir())
    newest.write_bytes(newest.read_bytes().replace(b"F-2703", b"F-2704"))
    assert (await run_shard(log, store)).figures.consumed == len(FLOW[300:])
    assert len(await read_all(log, EVENTS.name)) == 2


async def test_a_shard_that_recomputes_an_event_differently_stops_and_says_so():
    log = await shard_log(MemoryLog())
    await log.append(COMMANDS.name, pack(COMMANDS, FLOW))
    await log.append(EVENTS.name, pack(EVENTS, notes(0), 0))
    with pytest.raises(DivergenceError, match=r"Message 0 of events\.F"):
        await run_shard(log)


async def test_a_damaged_command_gets_a_reject_and_the_shard_goes_on():
    log = await shard_log(MemoryLog())
    await log.append(
        COMMANDS.name, [b"", b"junk", pack(COMMANDS, FLOW)[0][:-9], *pack(COMMANDS, FLOW)]
    )
    await run_shard(log)
    events = await messages_in(log, EVENTS)
    assert [event.reason for event in events[:3]] == ["invalid"] * 3
    assert events[3:] == Engine("F").handle(FLOW)


async def test_the_loop_is_measured():
    log = await shard_log(MemoryLog())
    await log.append(COMMANDS.name, pack(COMMANDS, FLOW))
    runner, registry = await run_shard(log), CollectorRegistry()
    registry.register(Collector(lambda: loop_metrics([runner.figures])))
    labels = {"service": "matching.F"}
    assert registry.get_sample_value("zaraba_messages_consumed_total", labels) == len(FLOW)
    assert registry.get_sample_value("zaraba_round_seconds_count", labels) == 1


async def test_a_standby_publishes_nothing_until_it_leads_and_then_only_what_is_missing(tmp_path):
    log, store, leads = await shard_log(MemoryLog()), SnapshotFolder(tmp_path), False
    store.every_messages = 1
    await log.append(COMMANDS.name, pack(COMMANDS, FLOW[:100]))
    await run_shard(log)
    async with Group(log) as group:
        group.start(MatchingService("F"), store, lambda: leads)
        await log.append(COMMANDS.name, pack(COMMANDS, FLOW[100:-1]))
        await group.quiet()
        assert (log.end(EVENTS.name), store.load()) == (1, None)
        leads = True
        await log.append(COMMANDS.name, pack(COMMANDS, FLOW[-1:]))
        await group.quiet()
    cursor = Cursor(EVENTS)
    assert all(cursor.take(entry) for entry in await read_all(log, EVENTS.name))
    assert cursor.repeats == 0
    assert await messages_in(log, EVENTS) == Engine("F").handle(FLOW)


async def test_a_standby_takes_the_snapshots_and_spares_its_leader(tmp_path):
    log, kept, spared = await shard_log(MemoryLog()), *(SnapshotFolder(tmp_path / n) for n in "ab")
    kept.every_messages = spared.every_messages = 100
    spared.is_kept_by_standby = lambda: True
    async with Group(log) as group:
        standby = group.start(MatchingService("F"), kept, lambda: False)
        leader = group.start(MatchingService("F"), spared)
        for start in (0, 100, 200):
            await log.append(COMMANDS.name, pack(COMMANDS, FLOW[start : start + 100]))
            await group.quiet()
        # The leader's only one is at the switch of version, which every replica marks.
        assert (standby.figures.snapshots, leader.figures.snapshots) == (3, 1)
    await log.append(COMMANDS.name, pack(COMMANDS, FLOW[300:]))
    assert (await run_shard(log, kept)).figures.consumed == len(FLOW) - 300
    assert await messages_in(log, EVENTS) == Engine("F").handle(FLOW)


async def test_a_switch_of_version_is_snapshotted_and_an_older_release_refuses_it(
    tmp_path, monkeypatch
):
    log, store = await shard_log(MemoryLog()), SnapshotFolder(tmp_path)
    await log.append(COMMANDS.name, pack(COMMANDS, [*FLOW[:9], SwitchVersion(0, "", 99)]))
    with monkeypatch.context() as later:
        later.setattr("zaraba.matching.versions.LATEST_VERSION", 99)
        async with Group(log) as group:
            group.start(MatchingService("F"), store)
            await group.quiet()
            assert store.load().state.version == 99
    for snapshots in (store, None):
        with pytest.raises(UnknownSchemaError, match="switched to version 99"):
            await run_shard(log, snapshots)


async def test_a_log_that_was_replaced_is_refused_even_once_it_has_grown_as_long(tmp_path):
    store = SnapshotFolder(tmp_path)
    log, other = await shard_log(MemoryLog()), await shard_log(MemoryLog())
    await log.append(COMMANDS.name, pack(COMMANDS, FLOW[:20]))
    await run_shard(log, store)
    for _ in range(2):
        with pytest.raises(LogError, match="dropped or replaced"):
            await run_shard(other, store)
        await other.append(COMMANDS.name, pack(COMMANDS, FLOW[:19]))


async def test_a_process_is_not_caught_up_before_its_services_have_started():
    log = await shard_log(MemoryLog())
    await log.append(COMMANDS.name, pack(COMMANDS, FLOW))
    async with Group(log) as group:
        watching = asyncio.create_task((progress := Progress(group)).run())
        await asyncio.sleep(0.1)
        assert not progress.is_caught_up()
        runner = group.start(MatchingService("F"))
        await progress.has_caught_up.wait()
        assert runner.figures.consumed == len(FLOW)
        watching.cancel()
