"""The processes that serve one shard: matching, with its standby, and those that follow it."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from prometheus_client import Metric

from zaraba.bus.log import UnavailableError
from zaraba.bus.metrics import counter, gauge
from zaraba.bus.service import Service
from zaraba.cluster.leadership.election import Elector
from zaraba.cluster.leadership.timekeeper import LeaderTimekeeper
from zaraba.cluster.leadership.understudy import Understudy
from zaraba.cluster.market_settings import is_upgraded
from zaraba.cluster.process import Resources
from zaraba.matching.service import MatchingService
from zaraba.recorder.service import RecorderService, RecorderSnapshots
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.runtime.exclusions import read_exclusions
from zaraba.runtime.tasks import until_one_ends
from zaraba.storage.trail.blocks import keep_packing

# Services that no order waits for rest between rounds, and so read in bulk.
REST_SECONDS = 0.2
IMPLIED_REST_SECONDS = 0.03
STANDBY_REST_SECONDS = 0.2


@dataclass(frozen=True)
class MatchingOptions:
    shard: str
    # Given whether it is fit to lead. Without one, the process leads as soon as it is.
    elector: Callable[[Callable[[], bool]], Elector] | None
    outage_seconds: float


async def follow(
    make: Callable[[str], Service], shard: str, rest_seconds: float, resources: Resources
) -> None:
    """It needs no Lease: a twin publishes the same messages, and consumers drop the repeats."""
    _check_shard(resources, shard)
    service = make(shard)
    resources.group.start(
        service, resources.snapshots.store(service.name)
    ).rest_seconds = rest_seconds
    await asyncio.Future()


async def record(shard: str, resources: Resources) -> None:
    """It needs no Lease either: a twin writes the same rows, and each is kept once."""
    _check_shard(resources, shard)
    service = RecorderService(shard, resources.rules.venue.zone, resources.database)
    stores = map(resources.snapshots.store, (service.name, f"gateway.{shard}"))
    resources.group.start(service, RecorderSnapshots(*stores)).rest_seconds = REST_SECONDS
    # The trail is one for all shards, so one recorder packs it.
    while resources.rules.venue.shards[0] != shard or not await is_upgraded(resources.database):
        await resources.rules.look_again()
    await keep_packing(resources.database)


async def match(options: MatchingOptions, resources: Resources) -> None:
    _check_shard(resources, options.shard)
    await resources.log.prepare_to_append()
    service = MatchingService(options.shard, await read_exclusions(resources.log))
    elector = options.elector(resources.progress.is_caught_up) if options.elector else None
    leads = elector.leads if elector else resources.progress.has_caught_up.is_set
    store = resources.snapshots.store(service.name, elector is not None)
    understudy = Understudy(leads, resources.progress.is_caught_up)
    runner = resources.group.start(service, store, understudy.publishes)
    runner.standby_rest_seconds = STANDBY_REST_SECONDS
    timekeeper = LeaderTimekeeper(
        service, resources.log, resources.clock, leads, options.outage_seconds
    )
    resources.probes.sources.append(lambda: _metrics(service, timekeeper, resources.clock.now_ns()))
    if elector is None:
        await timekeeper.run()
        return
    try:
        await until_one_ends(timekeeper.run(), elector.run(), understudy.watch(runner))
    finally:
        await elector.release()


def _check_shard(resources: Resources, shard: str) -> None:
    # Not a fatal error: a new shard's processes may start before the venue that names it is loaded.
    if shard not in (shards := resources.rules.venue.shards):
        raise UnavailableError(f"The venue has no shard {shard}. It has {', '.join(shards)}.")


def _metrics(
    service: MatchingService, timekeeper: LeaderTimekeeper, now_ns: int
) -> Iterator[Metric]:
    state = service.engine.shard
    gauges = {
        "zaraba_leader": ("1 for a leader, 0 for a standby.", timekeeper.is_leading),
        "zaraba_clock_lag_seconds": (
            "How far the shard's time is behind this process's clock.",
            (now_ns - state.time_ns) / SECOND_NS,
        ),
        "zaraba_prices_due": ("Prices that the shard has asked for.", len(service.prices_due)),
    }
    counters = {
        "zaraba_takeovers": ("Times that this process became the leader.", timekeeper.takeovers),
        "zaraba_orders": ("Orders accepted in the shard's whole life.", state.order_count),
        "zaraba_trades": ("Trades made in the shard's whole life.", state.trade_count),
    }
    for make, figures in ((gauge, gauges), (counter, counters)):
        for name, (meaning, value) in figures.items():
            yield make(name, meaning, "shard", {service.shard: value})
