"""The clearing process. There is one for all shards, since an account's margin spans them."""

from __future__ import annotations

import asyncio
from contextlib import suppress

from prometheus_client import Metric

from zaraba.bus.log import UnavailableError
from zaraba.clearing.metrics import ledger_metrics
from zaraba.clearing.service import ClearingService
from zaraba.cluster.process import Resources
from zaraba.runtime.tasks import until_one_ends
from zaraba.storage.sql import one_moment

MEASURE_SECONDS = 5.0
REST_SECONDS = 0.2  # Each round is a transaction, so it books in bulk.


async def clear(resources: Resources) -> None:
    """It returns when a shard is added, to be started afresh with them all."""
    shards = resources.rules.venue.shards
    service = ClearingService(shards, resources.engine)
    resources.group.start(service, service.ledger).rest_seconds = REST_SECONDS

    async def new_shard() -> None:
        while (await resources.rules.next_change()).shards == shards:
            pass

    await until_one_ends(new_shard(), _measure(resources))


async def _measure(resources: Resources) -> None:
    latest: list[Metric] = []
    resources.probes.sources.append(lambda: latest)

    def read() -> list[Metric]:
        with one_moment(resources.engine) as db:
            return ledger_metrics(db)

    while True:
        with suppress(UnavailableError):
            latest = await asyncio.to_thread(read)
        await asyncio.sleep(MEASURE_SECONDS)
