"""Traders coming and going, and what the venue does with the orders of one who has gone."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Sequence

from zaraba.api import Role
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.rights import TRADING_ROLES
from zaraba.gateway.access.session_leases import LAPSE_MS, Claim, Claims
from zaraba.gateway.shards.dispatch import Dispatcher, Submission
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.audit import Audit
from zaraba.gateway.store.journal import Journal
from zaraba.messages.commands import Disconnect

# A trader that reconnects at once can arrive before its last connection has been cleared away.
_PATIENCE_SECONDS = 1.0
_LOOK_SECONDS = 0.05


class Presence:
    def __init__(
        self,
        claims: Claims,
        journal: Journal,
        directory: Directory,
        market: MarketView,
        dispatcher: Dispatcher,
        audit: Audit,
        now_ns: Callable[[], int],
    ) -> None:
        self._claims = claims
        self._journal = journal
        self._directory = directory
        self._market = market
        self._dispatcher = dispatcher
        self._audit = audit
        self._now_ns = now_ns
        self._sweeping = asyncio.Lock()
        self.closing = False

    async def arrive(self, trader: str) -> Claim | None:
        """Return None if the trader is connected already."""
        started = time.monotonic()
        while (claim := await self._claims.take(trader)) is None:
            is_connected = trader in await self._claims.connected()
            if time.monotonic() - started > (_PATIENCE_SECONDS if is_connected else LAPSE_MS / 1e3):
                return None
            if is_connected or not await self.sweep():
                await asyncio.sleep(_LOOK_SECONDS)
        return claim

    async def leave(self, claim: Claim, cause: str) -> None:
        try:
            await self._journal.save([claim], is_last=True)
            await self._clear_away([claim], self._now_ns(), cause)
        finally:
            self._claims.forget(claim)  # After a failure it lapses, and a sweep tries again.

    async def sweep(self) -> int:
        """Disconnect the traders of gateways that have died, and say how many there were."""
        count = 0
        async with self._sweeping:
            while claims := await self._claims.take_lapsed():
                try:
                    await self._journal.recover(claims)
                    # They went at a time unknown, so their orders go before any more time passes.
                    await self._clear_away(claims, 0, "its gateway was lost")
                finally:
                    for claim in claims:
                        self._claims.forget(claim)
                count += len(claims)
        return count

    async def _clear_away(self, claims: Sequence[Claim], time_ns: int, cause: str) -> None:
        """Fence the sessions at every shard, pull their orders if the venue does, and free them."""
        venue = self._market.venue
        pulls = venue.connections.on_disconnect == "pull"
        may_hand_over = pulls and venue.connections.handover and not self.closing
        connected = await self._claims.connected() if may_hand_over else set()
        claims = [claim for claim in claims if self._claims.holds(claim)]
        submissions: list[Submission] = []
        for claim in claims:
            heir = self._replacement(claim.trader, connected)
            commands = [Disconnect(time_ns, "", claim.trader, heir)] if pulls else []
            submissions += [
                self._dispatcher.submit(shard, commands, claim.trader, claim.closing_fence, False)
                for shard in venue.shards
            ]
        await self._dispatcher.confirm(submissions)
        for claim in claims:
            self._audit.note("logout", claim.trader, cause)
        await self._claims.release(claims)

    def _replacement(self, name: str, connected: set[str]) -> str:
        trader = self._directory.traders.get(name)
        if trader is None or trader.replacement not in connected:
            return ""
        heir = self._directory.traders[trader.replacement]
        contracts = trader.contracts or self._market.venue.contracts
        has_rights = heir.contracts is None or set(heir.contracts) >= set(contracts)
        crosses = (trader.role is Role.MARKET_MAKER) != (heir.role is Role.MARKET_MAKER)
        is_apart = crosses and self._market.venue.has_market_making  # TFX FX Article 8-2.
        is_fit = heir.enabled and heir.role in TRADING_ROLES and has_rights and not is_apart
        return heir.name if is_fit else ""
