"""A gateway's parts, put together. FIX and HTTP are two ways in to the same ones."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress

from zaraba.api import Trader
from zaraba.bus.log import Log, LogError
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.disconnects import Presence
from zaraba.gateway.access.logins import Authenticator
from zaraba.gateway.access.rights import Scope, scope_of
from zaraba.gateway.access.session_leases import Claims
from zaraba.gateway.access.throttle import RateLimits
from zaraba.gateway.actions.service import Operations, StartShards
from zaraba.gateway.orders.entry import OrderEntry
from zaraba.gateway.shards.clearers import name_clearers
from zaraba.gateway.shards.dispatch import Dispatcher
from zaraba.gateway.shards.follower import ShardView
from zaraba.gateway.shards.health import ShardHealth
from zaraba.gateway.shards.listeners import Listeners
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.alerts import Alerts
from zaraba.gateway.store.audit import Audit
from zaraba.gateway.store.journal import CHECKPOINT_SECONDS, Journal
from zaraba.gateway.store.recorded import RecorderPositions
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.venue import Venue
from zaraba.storage.database import Database

HEARTBEAT_SECONDS = 1.0
_CLOSE_SECONDS = 3.0
logger = logging.getLogger(__name__)


class Gateway:
    def __init__(
        self,
        venue: Venue,
        log: Log,
        database: Database,
        now_ns: Callable[[], int],
        start_shards: StartShards,
    ) -> None:
        self.now_ns = now_ns
        self.database = database
        self.barrier = log.barrier
        self.market = MarketView(venue)
        self.listeners = Listeners()
        self.directory = Directory(database)
        self.claims = Claims(database)
        self.journal = Journal(log, database, self.claims)
        self.recorders = RecorderPositions(database, self.market.views)
        self.audit = Audit(database, self.recorders, now_ns, venue.zone)
        self.alerts = Alerts(database, self.recorders)
        self.authenticator = Authenticator(self.directory, self.audit.note)
        self.dispatcher = Dispatcher(log, self.listeners)
        self.health = ShardHealth(self.dispatcher)
        self.measures = RateLimits()  # Of requests for what is used of limits.
        self.order_entry = OrderEntry(
            self.market, self.directory, self.dispatcher, self.audit, now_ns
        )
        self.operations = Operations(
            self.market,
            self.dispatcher,
            database,
            self.audit,
            now_ns,
            start_shards,
            self.directory,
            self.order_entry.rates,
        )
        self.presence = Presence(
            self.claims,
            self.journal,
            self.directory,
            self.market,
            self.dispatcher,
            self.audit,
            now_ns,
        )

    def follow(self, shard: str) -> ShardView:
        """The service to run for a shard."""
        view = ShardView(shard, self.listeners)
        self.market.views[shard] = view
        return view

    def scope(self, login: Trader) -> Scope:
        return scope_of(login, self.directory.members, self.market.venue)

    def set_upgraded(self, is_upgraded: bool) -> None:
        """Until an upgrade is finished, write only what the last release can read."""
        self.dispatcher.uses_envelopes = self.journal.is_in_use = is_upgraded

    async def keep_alive(self) -> None:
        """Run each chore in its own task, so that a slow one cannot delay the heartbeat."""
        chores = [
            _repeat("renew its claims", self.claims.beat, HEARTBEAT_SECONDS),
            _repeat("clear away lapsed claims", self.presence.sweep, HEARTBEAT_SECONDS),
            _repeat("read the members", self.directory.refresh, HEARTBEAT_SECONDS),
            _repeat("name the clearers", self.name_clearers, HEARTBEAT_SECONDS),
            _repeat("count the alerts", self.alerts.count, HEARTBEAT_SECONDS),
            _repeat("save its sessions", self.journal.save_all, CHECKPOINT_SECONDS),
        ]
        tasks = [asyncio.create_task(chore) for chore in chores]
        try:
            await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()

    async def name_clearers(self) -> None:
        await name_clearers(self.market, self.dispatcher, self.directory, self.now_ns())

    async def close(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_CLOSE_SECONDS):
                await self.audit.notes.flush()


async def _repeat(what: str, chore: Callable[[], Awaitable[object]], seconds: float) -> None:
    while True:
        await asyncio.sleep(seconds)
        try:
            await chore()
        except (LogError, Refusal) as error:
            logger.warning("The gateway could not %s, and will try again: %s", what, error)
