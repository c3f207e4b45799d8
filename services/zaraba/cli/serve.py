"""Run `zaraba serve`: one service on Kafka and PostgreSQL, until it is told to stop."""

from __future__ import annotations

import asyncio
import os
import signal
import threading
from argparse import Namespace
from collections.abc import Callable
from functools import partial

from zaraba.bus.snapshots import SnapshotStore
from zaraba.cli.site import logged, site_of
from zaraba.cluster.clearing import clear
from zaraba.cluster.leadership.election import REQUEST_DEADLINE, Elector
from zaraba.cluster.leadership.timekeeper import shard_time_ns
from zaraba.cluster.process import Body, Process, Resources, run_process
from zaraba.cluster.shard import (
    IMPLIED_REST_SECONDS,
    REST_SECONDS,
    MatchingOptions,
    follow,
    match,
    record,
)
from zaraba.implied.service import ImpliedService
from zaraba.rulebook.errors import InputError
from zaraba.runtime.event_loop import run_promptly
from zaraba.runtime.ports import tls_context
from zaraba.settlement.service import SettlementService
from zaraba.surveillance.service import SurveillanceService

STOP_SECONDS = 30


def run(arguments: Namespace) -> None:
    shard = getattr(arguments, "shard", None)
    name = f"{arguments.action}.{shard}" if shard else arguments.action
    with logged(name, arguments):
        every = getattr(arguments, "snapshot_every", SnapshotStore.every_messages)
        process = Process(
            name=name,
            shard=shard,
            site=site_of(arguments),
            host=arguments.host,
            monitor_port=arguments.monitor_port,
            snapshot_every=every,
        )
        body = _BODIES[arguments.action](arguments)
        run_promptly(_run_until_signalled(process, body))


async def _run_until_signalled(process: Process, body: Body) -> None:
    stop = asyncio.Event()
    # A frozen server can block a clean stop for ever. An unclean stop loses nothing, so force one
    # after a while.
    deadline = threading.Timer(STOP_SECONDS, os._exit, [1])
    deadline.daemon = True

    def begin_to_stop() -> None:
        if not stop.is_set():
            stop.set()
            deadline.start()

    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, begin_to_stop)
    await run_process(process, body, stop)


def _gateway(arguments: Namespace) -> Body:
    from zaraba.cluster.gateway import GatewayOptions, GatewayProcess  # Slow to import.

    if arguments.tls_key and not arguments.tls_cert:
        raise InputError("--tls-key needs --tls-cert.")
    options = GatewayOptions(
        arguments.host,
        arguments.fix_port,
        arguments.http_port,
        tls_context(arguments.tls_cert, arguments.tls_key) if arguments.tls_cert else None,
        arguments.seed if arguments.simulate else None,
    )
    return lambda resources: GatewayProcess(options, resources).run()


def _matching(arguments: Namespace) -> Body:
    options = partial(MatchingOptions, arguments.shard, outage_seconds=arguments.halt_after_outage)
    if not arguments.lease:
        return partial(match, options(None))
    from zaraba.cluster.leadership.leases import LeaseApi  # Slow to import.

    namespace, name = arguments.lease.split("/")
    api = LeaseApi(namespace, name, arguments.lease_seconds * REQUEST_DEADLINE)

    async def contend(resources: Resources) -> None:
        shard_time = partial(shard_time_ns, resources.group)
        elector = partial(Elector, api, arguments.lease_seconds, shard_time=shard_time)
        await match(options(elector), resources)

    return contend


_BODIES: dict[str, Callable[[Namespace], Body]] = {
    "gateway": _gateway,
    "matching": _matching,
    "implied": lambda arguments: partial(
        follow, ImpliedService, arguments.shard, IMPLIED_REST_SECONDS
    ),
    "settlement": lambda arguments: partial(
        follow, SettlementService, arguments.shard, REST_SECONDS
    ),
    "surveillance": lambda arguments: partial(
        follow, SurveillanceService, arguments.shard, REST_SECONDS
    ),
    "recorder": lambda arguments: partial(record, arguments.shard),
    "clearing": lambda arguments: clear,
}
