"""Choose a shard's leader by a Lease. It only saves work: two leaders at once do no harm.

So a leader that cannot reach the Lease leads on, until it sees that another holds it. A standby
that cannot reach it leads once the shard's time stands still, which shows that nobody else does.
Every interval is on this process's monotonic clock, so no two servers need agree on the time.
"""

from __future__ import annotations

import asyncio
import logging
import random
import secrets
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from zaraba.bus.log import UnavailableError
from zaraba.runtime.tasks import until_one_ends

if TYPE_CHECKING:
    from zaraba.cluster.leadership.leases import Lease, LeaseApi

LOOK_SECONDS = 0.15  # How often a standby reads the Lease, which bounds a planned handover.
# Shares of the Lease's duration.
RENEW_AFTER, REQUEST_DEADLINE = 0.2, 0.5
LEAST_STILL_SECONDS = 2.0  # A leader moves the time every second.
_SPREAD_SECONDS = 0.5  # So that one standby usually sees another begin, and stays a standby.
T = TypeVar("T")
logger = logging.getLogger(__name__)


class Elector:
    def __init__(
        self,
        api: LeaseApi,
        seconds: int,
        is_fit: Callable[[], bool],
        shard_time: Callable[[], int],
    ) -> None:
        # A restarted container has its old name, and must not pass for its last life.
        self.identity = f"{socket.gethostname()}-{secrets.token_hex(3)}"
        self._api = api
        self._seconds = seconds
        self._is_fit = is_fit
        self._shard_time = shard_time
        self._is_cut_off = False
        self._held: Lease | None = None
        self._leads = False
        self._seen_version, self._seen_at = "", 0.0

    def leads(self) -> bool:
        return self._leads

    async def run(self) -> None:
        await until_one_ends(self._follow_lease(), self._follow_time())

    async def release(self) -> None:
        """The last write of a cancelled `run` may still land, hence the second try."""
        self._leads, self._held = False, None
        with suppress(UnavailableError):
            for _ in range(2):
                lease = await self._call(self._api.read)
                if lease.holder != self.identity or await self._write(lease, ""):
                    return

    async def _follow_lease(self) -> None:
        while True:
            try:
                await self._contend()
                self._is_cut_off = False
            except UnavailableError as error:
                self._held = None  # A write that timed out may have landed.
                if not self._is_cut_off:
                    logger.warning("%s", error)
                self._is_cut_off = True
            await asyncio.sleep(self._seconds * RENEW_AFTER if self._held else LOOK_SECONDS)

    async def _follow_time(self) -> None:
        """Without the Lease, the log itself says whether the shard has a leader."""
        patience = max(self._seconds, LEAST_STILL_SECONDS) + random.uniform(0, _SPREAD_SECONDS)
        seen, since = self._shard_time(), time.monotonic()
        while True:
            await asyncio.sleep(LOOK_SECONDS / 3)
            if self._shard_time() != seen or not self._is_fit():
                seen, since = self._shard_time(), time.monotonic()
            if self._is_cut_off and not self._leads and time.monotonic() - since > patience:
                logger.warning("The shard's time stands still, so this leads without the Lease.")
                self._leads = True

    async def _contend(self) -> None:
        lease = self._held or await self._call(self._api.read)
        if lease.version != self._seen_version:
            self._seen_version, self._seen_at = lease.version, time.monotonic()
        if lease.holder == self.identity and not self._is_fit():
            await self.release()  # It is cut off from the log, or far behind. A standby may not be.
            return
        if lease.holder != self.identity:
            self._leads = False
            is_free = not lease.holder or time.monotonic() - self._seen_at >= lease.seconds
            if not (is_free and self._is_fit()):
                return
        self._held = await self._write(lease, self.identity)
        if self._held:
            self._leads = True

    async def _write(self, seen: Lease, holder: str) -> Lease | None:
        return await self._call(lambda: self._api.write(seen, holder, self._seconds))

    async def _call(self, request: Callable[[], T]) -> T:
        try:  # The client's own deadline is for each read, and a server may trickle.
            async with asyncio.timeout(self._seconds * REQUEST_DEADLINE):
                return await asyncio.to_thread(request)
        except TimeoutError:
            raise UnavailableError("Kubernetes did not answer about the Lease in time.") from None
