"""Traders coming and going, and what the venue does with the orders of one who has gone."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import suppress

from zaraba.api import Role
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.rights import TRADING_ROLES
from zaraba.gateway.access.session_leases import Claim, Claims, FencedError
from zaraba.gateway.shards.dispatch import Dispatcher
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.audit import Audit
from zaraba.messages.commands import Disconnect

# A trader that reconnects at once can arrive before its last connection has been cleared away.
_PATIENCE_SECONDS = 0.5
_TRIES = 10


class Presence:
    def __init__(
        self,
        claims: Claims,
        directory: Directory,
        market: MarketView,
        dispatcher: Dispatcher,
        audit: Audit,
        now_ns: Callable[[], int],
    ) -> None:
        self._claims = claims
        self._directory = directory
        self._market = market
        self._dispatcher = dispatcher
        self._audit = audit
        self._now_ns = now_ns
        self.closing = False

    async def arrive(self, trader: str) -> Claim | None:
        """None if the trader is connected already."""
        for _ in range(_TRIES):
            claim = await self._claims.take(trader)
            if claim is not None:
                if claim.abandoned:
                    await self._clear_away(claim, "its gateway was lost")
                return claim
            await asyncio.sleep(_PATIENCE_SECONDS / _TRIES)
        return None

    async def leave(self, claim: Claim, cause: str) -> None:
        try:
            with suppress(FencedError):
                # Are the orders still ours to pull?
                await self._claims.write(claim, {"fence": claim.fence})
                await self._clear_away(claim, cause)
                await self._claims.release(claim)
        finally:
            self._claims.forget(claim)  # After a failure it lapses, and a sweep tries again.

    async def sweep(self) -> None:
        """Disconnect the traders of gateways that have died."""
        for trader in await self._claims.lapsed():
            claim = await self._claims.take(trader)
            if claim is not None:
                await self.leave(claim, "its gateway was lost")

    async def _clear_away(self, claim: Claim, cause: str) -> None:
        venue = self._market.venue
        try:
            if venue.connections.on_disconnect == "pull":
                # A lost gateway's traders went at a time unknown, so their orders go before any
                # more passes.
                time_ns = 0 if claim.abandoned else self._now_ns()
                command = Disconnect(
                    time_ns, "", claim.trader, await self._replacement(claim.trader)
                )
                await self._dispatcher.send({shard: [command] for shard in venue.shards})
        except BaseException:
            self._claims.forget(claim)  # It lapses, and a sweep tries again.
            raise
        claim.abandoned = False
        self._audit.note("logout", claim.trader, cause)

    async def _replacement(self, name: str) -> str:
        trader = self._directory.traders[name]
        heir = self._directory.traders.get(trader.replacement or "")
        if self.closing or not self._market.venue.connections.handover or heir is None:
            return ""
        contracts = trader.contracts or self._market.venue.contracts
        has_rights = heir.contracts is None or set(heir.contracts) >= set(contracts)
        crosses = (trader.role is Role.MARKET_MAKER) != (heir.role is Role.MARKET_MAKER)
        is_apart = crosses and self._market.venue.has_market_making  # TFX FX Article 8-2.
        fit = heir.enabled and heir.role in TRADING_ROLES and has_rights and not is_apart
        return heir.name if fit and await self._claims.is_connected(heir.name) else ""
