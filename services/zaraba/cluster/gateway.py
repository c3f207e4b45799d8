"""A gateway's process: one of any number, each following every shard."""

from __future__ import annotations

import asyncio
import logging
import ssl
from collections.abc import Collection, Mapping, Sequence
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from zaraba.bus.log import UnavailableError
from zaraba.bus.topics import Topic
from zaraba.clearing.store import booked_positions
from zaraba.cluster.market_settings import LOOK_SECONDS, is_upgraded
from zaraba.cluster.process import Resources
from zaraba.cluster.views import ShardViews
from zaraba.files.venues import rulebook_from
from zaraba.gateway.fix.acceptor import Acceptor
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http.app import make_app
from zaraba.gateway.http.context import Backoffice
from zaraba.gateway.http.server import serving
from zaraba.gateway.metrics import alert_metrics, gateway_metrics, market_metrics
from zaraba.gateway.shards.dispatch import new_request
from zaraba.messages.commands import Ping
from zaraba.messages.values import Reason
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.venue import Venue
from zaraba.runtime.ports import bind
from zaraba.runtime.reports import read_report
from zaraba.runtime.tasks import until_one_ends
from zaraba.runtime.what_if import read_what_if
from zaraba.simulation.simulator import Simulator, next_moment_ns

REPORT_SECONDS = 10.0
CLOCK_SECONDS = 45.0
_LOOK_SECONDS = 0.05
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class GatewayOptions:
    host: str
    fix_port: int
    http_port: int
    tls: ssl.SSLContext | None
    simulation_seed: int | None


class GatewayProcess:
    def __init__(self, options: GatewayOptions, resources: Resources) -> None:
        self._options = options
        self._resources = resources
        self._gateway = Gateway(
            resources.rules.venue,
            resources.log,
            resources.database,
            resources.clock.now_ns,
            self._refuse_new_shards,
        )
        self._views = ShardViews(self._gateway, resources)

    async def run(self) -> None:
        resources, gateway, options = self._resources, self._gateway, self._options
        resources.probes.waiting_for = "It is catching up with the log."
        await gateway.directory.refresh()
        gateway.set_upgraded(was_upgraded := await is_upgraded(resources.database))
        await resources.log.prepare_to_append()
        self._adopt(resources.rules.venue)
        await resources.progress.has_caught_up.wait()
        await asyncio.gather(*map(gateway.health.take, resources.rules.venue.shards))
        resources.probes.sources += [
            lambda: gateway_metrics(gateway),
            lambda: alert_metrics(gateway.alerts),
            lambda: market_metrics(gateway.market),
        ]
        app = make_app(gateway, Backoffice(self._report, self._move_clock, None, self._what_if))
        async with AsyncExitStack() as stack:
            stack.push_async_callback(gateway.close)
            fix = stack.enter_context(bind(options.host, options.fix_port, "--fix-port"))
            http = stack.enter_context(bind(options.host, options.http_port, "--http-port"))
            await stack.enter_async_context(serving(app, http, options.tls))
            await stack.enter_async_context(Acceptor(gateway).serving(fix, options.tls))
            resources.probes.waiting_for = ""
            logger.info("Serving FIX on %d and HTTP on %d.", options.fix_port, options.http_port)
            chores = [gateway.keep_alive(), self._follow_rules()]
            if not was_upgraded:
                chores.append(self._await_upgrade())
            if options.simulation_seed is not None:
                chores.append(self._simulate(options.simulation_seed))
            await until_one_ends(*chores)

    async def _await_upgrade(self) -> None:
        while not self._gateway.journal.is_in_use:
            await asyncio.sleep(LOOK_SECONDS)
            with suppress(UnavailableError):
                self._gateway.set_upgraded(await is_upgraded(self._resources.database))
        await asyncio.Future()

    async def _follow_rules(self) -> None:
        """Take up what another gateway, or `zaraba migrate`, has put in force."""

        async def adopt_next() -> None:
            self._adopt(await self._resources.rules.next_change())

        while True:
            shard_health = map(self._gateway.health.watch, self._gateway.market.venue.shards)
            await until_one_ends(adopt_next(), *shard_health)

    def _adopt(self, venue: Venue) -> None:
        for shard in venue.shards:
            if shard not in self._gateway.market.views:
                self._views.start(shard)
        self._gateway.market.venue = venue

    async def _refuse_new_shards(self, shards: list[str]) -> None:
        if new := [shard for shard in shards if shard not in self._gateway.market.views]:
            cure = "Deploy its processes, and load the venue with `zaraba migrate`."
            raise Refusal(Reason.NOT_PERMITTED, f"The shard {new[0]} is new. {cure}")

    async def _report(
        self, name: str, members: Collection[str] | None, first: date, last: date
    ) -> list[Sequence[Any]]:
        await self._await_clearing()
        return await read_report(self._gateway, self._resources.engine, name, members, first, last)

    async def _what_if(
        self, owner: Owner | None, lots: Mapping[str, int]
    ) -> dict[str, tuple[int, int]]:
        await self._await_clearing()
        rulebook = await asyncio.to_thread(rulebook_from, self._resources.rules.text)
        return await read_what_if(self._gateway, self._resources.engine, rulebook, owner, lots)

    async def _await_clearing(self) -> None:
        resources = self._resources
        ends = await resources.log.ends(
            [Topic("events", s).name for s in self._gateway.market.views]
        )
        try:
            async with asyncio.timeout(REPORT_SECONDS):
                while not await self._has_booked(ends):  # noqa: ASYNC110
                    await asyncio.sleep(_LOOK_SECONDS)
        except TimeoutError:
            cause = "Clearing is behind, so the report would be out of date. Try again shortly."
            raise Refusal(Reason.UNAVAILABLE, cause) from None

    async def _has_booked(self, ends: dict[str, int]) -> bool:
        booked = await self._resources.database.read(booked_positions)
        return all(name in booked and booked[name].offset >= end for name, end in ends.items())

    async def _move_clock(self, time_ns: int) -> None:
        await self._resources.clock.move(time_ns)
        shards, dispatcher = self._gateway.market.venue.shards, self._gateway.dispatcher
        try:
            async with asyncio.timeout(CLOCK_SECONDS):
                while True:
                    answers = await dispatcher.ask(shards, Ping(0, new_request()))
                    if all(answer.event.time_ns >= time_ns for answer in answers):
                        return
                    await asyncio.sleep(_LOOK_SECONDS)
        except TimeoutError:
            cause = "The clock is set, and the shards are still on their way to that time."
            raise Refusal(Reason.OUTCOME_UNKNOWN, cause) from None

    async def _simulate(self, seed: int) -> None:
        resources = self._resources

        async def skip_ahead() -> None:
            if not resources.clock.is_real:
                due_ns = next_moment_ns(
                    rulebook_from(resources.rules.text), resources.clock.now_ns()
                )
                with suppress(Refusal):
                    await self._move_clock(due_ns)

        simulator = Simulator(self._gateway, seed, skip_ahead)
        await simulator.prepare()
        await simulator.run()
