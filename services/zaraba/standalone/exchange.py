"""Every service on a data folder's embedded log. It carries on from wherever the last run ended."""

from __future__ import annotations

from collections.abc import AsyncIterator, Collection, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from datetime import date
from functools import partial
from typing import Any

from prometheus_client import CollectorRegistry, generate_latest

from zaraba.bus.group import Group
from zaraba.bus.metrics import Collector, loop_metrics
from zaraba.bus.service import Service
from zaraba.bus.sqlite_log import SqliteLog
from zaraba.files.venues import rulebook_from
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http.context import Backoffice
from zaraba.gateway.metrics import alert_metrics
from zaraba.gateway.shards.follower import ShardView
from zaraba.matching.service import MatchingService
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages.commands import SwitchVersion
from zaraba.messages.values import Reason
from zaraba.recorder.service import RecorderService, RecorderSnapshots
from zaraba.retention.history import keep_bounded
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import MINUTE_NS, format_time
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import check_change
from zaraba.runtime.exclusions import read_exclusions
from zaraba.runtime.faults import is_its_own, report_fault
from zaraba.runtime.reports import read_report
from zaraba.runtime.services import Services
from zaraba.runtime.stores import Stores
from zaraba.runtime.tasks import until_one_ends
from zaraba.runtime.upgrade import keep_operators_rules
from zaraba.runtime.what_if import read_what_if
from zaraba.standalone.clock import LocalTimekeeper, MarketClock
from zaraba.standalone.folder import DataFolder
from zaraba.standalone.samples import add_samples
from zaraba.standalone.stores import open_stores
from zaraba.storage.trail.blocks import keep_packing
from zaraba.surveillance.service import SurveillanceService

REST_SECONDS = 0.1
_TOLERATED_NS = MINUTE_NS  # A real clock may be stepped back a little between two runs.


class Exchange:
    def __init__(
        self, folder: DataFolder, stores: Stores, log: SqliteLog, group: Group, venue_text: str
    ) -> None:
        database, ledger = stores.database, stores.ledger
        self.clock = MarketClock()
        self.group = group
        self.gateway = Gateway(
            parse_venue(venue_text), log, database, self.clock.now_ns, self._start_shards
        )
        self._folder = folder
        self._stores = stores
        self.faults: dict[str, Exception] = {}  # What each stopped service died of.
        group.goes_on_without = self._goes_on_without
        self._venue_text = venue_text
        self._services = Services(log, group, ledger, stores.snapshots)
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
        self._folder.mark_format()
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
        if not all(service.has_rules(rulebook) for service in self._running_shards().values()):
            try:
                await gateway.operations.put_in_force(rulebook, self.backoffice().positions)
            except Refusal as refusal:
                raise self._another_market(refusal) from None
        await database.set(given_venue=given.text)
        await self.timekeeper.announce()

    async def keep_house(self) -> None:
        """Compress what is stored, and let go of what a bounded history need not keep."""
        await until_one_ends(
            self._log.keep_packing(),
            keep_packing(self._stores.database),
            keep_bounded(self._stores, lambda name: self._folder.snapshots_of(name).load_oldest()),
        )

    def backoffice(self) -> Backoffice:
        registry = CollectorRegistry()
        registry.register(Collector(lambda: loop_metrics([r.figures for r in self.group.runners])))
        registry.register(Collector(lambda: alert_metrics(self.gateway.alerts)))
        scrape = partial(generate_latest, registry)
        return Backoffice(self._report, self.timekeeper.move, scrape, self._what_if)

    async def _report(
        self, name: str, members: Collection[str] | None, first: date, last: date
    ) -> list[Sequence[Any]]:
        await self._await_clearing()
        return await read_report(self.gateway, self._stores.ledger, name, members, first, last)

    async def _what_if(
        self, owner: Owner | None, lots: Mapping[str, int]
    ) -> dict[str, tuple[int, int]]:
        await self._await_clearing()
        rulebook = self._services.shards[self.gateway.market.venue.shards[0]].engine.shard.rulebook
        return await read_what_if(self.gateway, self._stores.ledger, rulebook, owner, lots)

    async def _await_clearing(self) -> None:
        # A price passes settlement and the shard to reach clearing.
        await self.group.catch_up(rounds=4)
        if "clearing" in self.faults:
            raise Refusal(Reason.UNAVAILABLE, "Clearing has stopped, so the report would be wrong.")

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
            f"{self._folder.path} holds another market than this venue file describes. "
            f"{refusal.message} Use its venue, or another --data."
        )

    async def _switch_version(self) -> None:
        services = self._running_shards()
        if behind := [n for n, s in services.items() if s.engine.shard.version < LATEST_VERSION]:
            switch = SwitchVersion(0, "", LATEST_VERSION)
            await self.gateway.dispatcher.send({shard: [switch] for shard in behind})
            await self.group.catch_up(rounds=5)

    async def _start_shards(self, shards: list[str]) -> None:
        added = [shard for shard in shards if shard not in self._services.shards]
        if added:
            await self._services.start(added, await read_exclusions(self._log))
        for shard in added:
            view = self.gateway.follow(shard)
            self.group.start(view, self._stores.snapshots(view.name))
            recorder = RecorderService(shard, self.gateway.market.venue.zone, self.gateway.database)
            stores = self._stores.snapshots(recorder.name), self._stores.snapshots(view.name)
            self.group.start(recorder, RecorderSnapshots(*stores)).rest_seconds = REST_SECONDS

    async def _record_now(self) -> None:
        for kind in (SurveillanceService, RecorderService):
            runners = [runner for runner in self.group.runners if isinstance(runner.service, kind)]
            await self.group.reach(await self.group.ends(), runners)

    def _running_shards(self) -> dict[str, MatchingService]:
        shards = self._services.shards
        return {name: shards[name] for name in shards if name not in self.timekeeper.stopped}

    def _goes_on_without(self, service: Service, error: Exception) -> bool:
        """A shard that cannot match, or whose events cannot be followed, takes no more orders."""
        if not is_its_own(error):
            return False
        if isinstance(service, MatchingService | ShardView):
            self.timekeeper.stopped.add(service.shard)
            self.gateway.dispatcher.silent.add(service.shard)
            if not self._running_shards():
                return False
        report_fault(service, error)
        self.faults[service.name] = error
        return True


@asynccontextmanager
async def recovered_exchange(folder: DataFolder, given: Rulebook) -> AsyncIterator[Exchange]:
    """If a service stopped on the way, what it died of is raised at the end."""
    async with AsyncExitStack() as stack:
        stack.enter_context(folder.locked())
        stores, log = await open_stores(folder, stack)
        group = await stack.enter_async_context(Group(log))
        venue_text = await stores.database.setting("venue") or given.text
        exchange = Exchange(folder, stores, log, group, venue_text)
        stack.push_async_callback(exchange.gateway.close)
        await exchange.recover()
        yield exchange
    for error in exchange.faults.values():
        raise error
