"""A gateway's parts, put together. FIX and HTTP are two ways in to the same ones."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable

from zaraba.api import Trader
from zaraba.bus.log import Log, LogError
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.disconnects import Presence
from zaraba.gateway.access.logins import Authenticator
from zaraba.gateway.access.rights import Scope, scope_of
from zaraba.gateway.access.session_leases import Claims
from zaraba.gateway.actions.service import Operations, StartShards
from zaraba.gateway.orders.entry import OrderEntry
from zaraba.gateway.shards.dispatch import Dispatcher
from zaraba.gateway.shards.follower import ShardView
from zaraba.gateway.shards.health import ShardHealth
from zaraba.gateway.shards.listeners import Listeners
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.alerts import Alerts
from zaraba.gateway.store.audit import Audit
from zaraba.gateway.store.database import Database
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.venue import Venue

HEARTBEAT_SECONDS = 1.0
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
        self.market = MarketView(venue)
        self.listeners = Listeners()
        self.directory = Directory(database)
        self.claims = Claims(database)
        self.audit = Audit(database, now_ns, venue.zone)
        self.alerts = Alerts(database, venue.zone)
        self.authenticator = Authenticator(self.directory, self.audit.note)
        self.dispatcher = Dispatcher(log, self.listeners)
        self.health = ShardHealth(self.dispatcher)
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
            self.claims, self.directory, self.market, self.dispatcher, self.audit, now_ns
        )

    def follow(self, shard: str) -> ShardView:
        """The service to run for a shard."""
        view = ShardView(shard, self.market.venue.zone, self.audit, self.alerts, self.listeners)
        self.market.views[shard] = view
        return view

    def scope(self, login: Trader) -> Scope:
        return scope_of(login, self.directory.members, self.market.venue)

    async def keep_alive(self) -> None:
        """Renew our claims, clear away lapsed ones, and see other gateways' changes to members."""
        while True:
            await asyncio.sleep(HEARTBEAT_SECONDS)
            try:
                await self.claims.beat()
                await self.directory.refresh()
                await self.presence.sweep()
                await self.alerts.count()
            except (LogError, Refusal) as error:
                logger.warning("The gateway's heartbeat failed, and will be tried again: %s", error)
