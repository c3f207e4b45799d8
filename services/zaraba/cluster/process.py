"""The life of a service's process: wait for its servers, run, and start afresh after an outage."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass

from prometheus_client import Metric
from sqlalchemy import Engine

from zaraba.bus.group import Group
from zaraba.bus.kafka import KafkaLog
from zaraba.bus.log import UnavailableError
from zaraba.bus.metrics import counter
from zaraba.bus.topics import Topic, check_position
from zaraba.clearing.store import booked_positions
from zaraba.cluster.market_settings import SharedClock, VenueInForce
from zaraba.cluster.probes import Probes, Progress
from zaraba.cluster.site import SCHEMAS, Site
from zaraba.cluster.snapshots import SnapshotTable
from zaraba.gateway.http.server import serving
from zaraba.runtime.ports import bind
from zaraba.runtime.tasks import until_one_ends
from zaraba.storage.archive.log_files import ArchivedLog
from zaraba.storage.database import Database

RETRY_SECONDS = 1.0
_GATEWAY_DEADLINE_SECONDS = 8
_LEDGER_DEADLINE_SECONDS = 120
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Process:
    name: str
    shard: str | None
    site: Site
    host: str
    monitor_port: int
    snapshot_every: int


@dataclass(frozen=True)
class Resources:
    """What a service runs on, from one start to the next stop or outage."""

    log: KafkaLog
    engine: Engine
    database: Database
    rules: VenueInForce
    clock: SharedClock
    snapshots: SnapshotTable
    group: Group
    progress: Progress
    probes: Probes


# It runs until it is cancelled or fails. If it returns, it is started afresh.
Body = Callable[[Resources], Awaitable[None]]


async def run_process(process: Process, body: Body, stop: asyncio.Event) -> None:
    probes = Probes(process.name)
    with bind(process.host, process.monitor_port, "--monitor-port") as listener:
        async with serving(probes.app(), listener, None):
            while not stop.is_set():
                try:
                    await _live(process, body, probes, stop)
                except UnavailableError as error:
                    if str(error) != probes.waiting_for:
                        logger.warning("%s Trying again.", error)
                    probes.restarts += probes.progress is not None
                    probes.waiting_for, probes.progress, probes.sources = str(error), None, []
                    await until_one_ends(stop.wait(), asyncio.sleep(RETRY_SECONDS))
    logger.info("Stopped.")


async def _live(process: Process, body: Body, probes: Probes, stop: asyncio.Event) -> None:
    async with AsyncExitStack() as stack:

        async def run() -> None:
            resources = await _begin(process, probes, stack)
            probes.progress, probes.sources = resources.progress, [lambda: [_failures(resources)]]
            probes.waiting_for = ""
            logger.info("Started.")
            await until_one_ends(
                body(resources),
                resources.progress.run(),
                resources.clock.follow(),
                resources.group.failure(),
            )

        async def stopping() -> None:
            await stop.wait()
            probes.waiting_for = "It is stopping."

        await until_one_ends(run(), stopping())


async def _begin(process: Process, probes: Probes, stack: AsyncExitStack) -> Resources:
    engine = process.site.engine(deadline_seconds=_LEDGER_DEADLINE_SECONDS)
    stack.callback(engine.dispose)
    for schema in SCHEMAS:
        await asyncio.to_thread(schema.check, engine)
    database = Database(process.site.engine(deadline_seconds=_GATEWAY_DEADLINE_SECONDS))
    stack.push_async_callback(database.close)
    rules, clock = await VenueInForce.read(database), SharedClock(database)
    await clock.refresh()
    snapshots = SnapshotTable(engine, process.snapshot_every)
    stack.push_async_callback(asyncio.to_thread, snapshots.close)
    log = await stack.enter_async_context(process.site.log())
    log.past = ArchivedLog(database)
    # If the ledger has booked what a shard's log lacks, it may not trade on as if it had not.
    for position in (await database.read(booked_positions)).values():
        if process.shard and position.topic == Topic("events", process.shard).name:
            await check_position(log, position)
    group = await stack.enter_async_context(Group(log))
    stack.callback(database.give_up)
    return Resources(log, engine, database, rules, clock, snapshots, group, Progress(group), probes)


def _failures(resources: Resources) -> Metric:
    meaning = "Snapshots that could not be written to the database."
    counts = {resources.probes.name: resources.snapshots.failures}
    return counter("zaraba_snapshot_failures", meaning, "service", counts)
