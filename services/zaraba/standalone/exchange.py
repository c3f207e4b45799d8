"""Every service on a data folder's embedded log. It carries on from wherever the last run ended."""

from __future__ import annotations

from collections.abc import AsyncIterator, Collection, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import date
from functools import partial
from typing import Any

from prometheus_client import CollectorRegistry, generate_latest
from sqlalchemy import Engine

from zaraba.bus.group import Group
from zaraba.bus.log import Log
from zaraba.bus.metrics import Collector, loop_metrics
from zaraba.bus.snapshots import SnapshotFolder
from zaraba.bus.sqlite_log import SqliteLog
from zaraba.bus.topics import SESSIONS_TOPIC
from zaraba.clearing.database import open_database
from zaraba.files.venues import rulebook_from
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http.context import Backoffice
from zaraba.gateway.metrics import alert_metrics
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages.commands import SwitchVersion
from zaraba.recorder.service import RecorderService, RecorderSnapshots
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import MINUTE_NS, format_time
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import check_change
from zaraba.runtime.reports import read_report
from zaraba.runtime.services import Services
from zaraba.runtime.upgrade import keep_operators_rules
from zaraba.standalone.clock import LocalTimekeeper, MarketClock
from zaraba.standalone.folder import DataFolder
from zaraba.standalone.samples import add_samples
from zaraba.storage.database import SCHEMA, Database
from zaraba.storage.sql import sqlite_engine
from zaraba.surveillance.service import SurveillanceService

REST_SECONDS = 0.1
_TOLERATED_NS = MINUTE_NS  # A real clock may be stepped back a little between two runs.


class Exchange:
    def __init__(
        self,
        folder: DataFolder,
        log: Log,
        group: Group,
        ledger: Engine,
        database: Database,
        venue_text: str,
    ) -> None:
        self.clock = MarketClock()
        self.group = group
        self.gateway = Gateway(
            parse_venue(venue_text), log, database, self.clock.now_ns, self._start_shards
        )
        self._folder = folder
        self._ledger = ledger
        self._venue_text = venue_text
        self._services = Services(log, group, ledger, self._snapshots_of)
        self._services.rest_seconds = REST_SECONDS
        self._log = log
        self.gateway.claims.has_rivals = False
        self.gateway.recorders.hurry = self._record_now
        # A price passes settlement and the shard to reach clearing, whose call then returns.
        self.gateway.operations.follow_through = partial(group.catch_up, rounds=5)
        self.timekeeper = LocalTimekeeper(
            self.clock, self._services.shards, self.gateway.dispatcher, group
        )

    @property
    def logged_time_ns(self) -> int:
        """How far the market's time had come; 0 in a new folder."""
        return max(service.engine.shard.time_ns for service in self._services.shards.values())

    async def recover(self) -> None:
        await self._log.create([SESSIONS_TOPIC])
        await self.gateway.directory.refresh()
        await add_samples(self.gateway, self._folder)
        await self._start_shards(self.gateway.market.venue.shards)
        await self.group.quiet()

    async def open(self, given: Rulebook) -> None:
        """Once the clock is set: see to the version, lost connections, the time and the rules."""
        gateway, database = self.gateway, self.gateway.database
        if self.clock.is_real and self.logged_time_ns > self.clock.now_ns() + _TOLERATED_NS:
            reached = format_time(self.logged_time_ns, given.venue.zone)
            raise InputError(
                f"{self._folder.path} has reached {reached}, which is in the future. "
                "Start it with --simulate or --start."
            )
        await self._upgrade(given)
        # The orders of lost connections go before any time passes, or an opening could trade them.
        await gateway.claims.lapse_all()
        await gateway.presence.sweep()
        await self.timekeeper.pass_timers()
        # Rules that the operator loaded stand until the file named at start-up is itself changed.
        is_changed = given.text != await database.setting("given_venue")
        rulebook = (
            given
            if is_changed or given.text == self._venue_text
            else rulebook_from(self._venue_text)
        )
        if not all(service.has_rules(rulebook) for service in self._services.shards.values()):
            try:
                await gateway.operations.put_in_force(rulebook)
            except Refusal as refusal:
                raise self._another_market(refusal) from None
        await database.set(given_venue=given.text)
        await self.timekeeper.announce()

    def backoffice(self) -> Backoffice:
        registry = CollectorRegistry()
        registry.register(Collector(lambda: loop_metrics([r.figures for r in self.group.runners])))
        registry.register(Collector(lambda: alert_metrics(self.gateway.alerts)))
        return Backoffice(self._report, self.timekeeper.move, lambda: generate_latest(registry))

    async def _report(
        self, name: str, members: Collection[str] | None, first: date, last: date
    ) -> list[Sequence[Any]]:
        # A price passes settlement and the shard to reach clearing.
        await self.group.catch_up(rounds=4)
        return await read_report(self.gateway, self._ledger, name, members, first, last)

    async def _upgrade(self, given: Rulebook) -> None:
        """A start that is refused leaves the folder as the last release can still open it."""
        database = self.gateway.database
        shards = [service.engine.shard for service in self._services.shards.values()]
        if any(shard.loaded and shard.version < LATEST_VERSION for shard in shards):
            try:
                await keep_operators_rules(database, given)
                if given.text != await database.setting("given_venue"):
                    check_change(self.gateway.market.venue, given.venue)
            except Refusal as refusal:
                raise self._another_market(refusal) from None
        await self._switch_version()

    def _another_market(self, refusal: Refusal) -> InputError:
        return InputError(
            f"{self._folder.path} holds another market. "
            f"{refusal.message} Use its venue, or another --data."
        )

    async def _switch_version(self) -> None:
        services = self._services.shards
        if behind := [n for n, s in services.items() if s.engine.shard.version < LATEST_VERSION]:
            switch = SwitchVersion(0, "", LATEST_VERSION)
            await self.gateway.dispatcher.send({shard: [switch] for shard in behind})
            await self.group.catch_up(rounds=5)

    async def _start_shards(self, shards: list[str]) -> None:
        added = [shard for shard in shards if shard not in self._services.shards]
        if added:
            await self._services.start(added)
        for shard in added:
            view = self.gateway.follow(shard)
            self.group.start(view, self._snapshots_of(view.name))
            recorder = RecorderService(shard, self.gateway.market.venue.zone, self.gateway.database)
            stores = self._snapshots_of(recorder.name), self._snapshots_of(view.name)
            self.group.start(recorder, RecorderSnapshots(*stores)).rest_seconds = REST_SECONDS

    async def _record_now(self) -> None:
        for kind in (SurveillanceService, RecorderService):
            runners = [runner for runner in self.group.runners if isinstance(runner.service, kind)]
            await self.group.reach(await self.group.ends(), runners)

    def _snapshots_of(self, service: str) -> SnapshotFolder:
        return SnapshotFolder(self._folder.snapshots / service)


@asynccontextmanager
async def recovered_exchange(folder: DataFolder, given: Rulebook) -> AsyncIterator[Exchange]:
    async with AsyncExitStack() as stack:
        stack.enter_context(folder.locked())
        log = await stack.enter_async_context(SqliteLog(folder.log))
        engine = sqlite_engine(folder.gateway_database, flush_each_commit=True)
        SCHEMA.migrate(engine)
        database = Database(engine)
        stack.push_async_callback(database.close)
        ledger = open_database(folder.clearing_database)
        stack.callback(ledger.dispose)
        group = await stack.enter_async_context(Group(log))
        exchange = Exchange(
            folder, log, group, ledger, database, await database.setting("venue") or given.text
        )
        stack.push_async_callback(exchange.gateway.close)
        await exchange.recover()
        yield exchange
