"""A leader carries the time into its shard's log."""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Callable

from zaraba.bus.group import Group
from zaraba.bus.log import Log
from zaraba.bus.topics import pack
from zaraba.cluster.market_settings import SharedClock
from zaraba.matching.service import MatchingService
from zaraba.messages.commands import Clock, Command, Halt
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.settings.venue import EVERY_CONTRACT

BEAT_NS = SECOND_NS
HORIZON_NS = 2 * SECOND_NS  # The most that a gateway's fast clock can add to the market's time.
PATIENCE_SECONDS = 5.0
_LOOK_SECONDS = 0.02
logger = logging.getLogger(__name__)


def shard_time_ns(group: Group) -> int:
    """The time in a matching process's shard. With no leader, it stops at the last horizon."""
    services = (runner.service for runner in group.runners)
    return max(
        (s.engine.shard.time_ns for s in services if isinstance(s, MatchingService)), default=0
    )


class LeaderTimekeeper:
    def __init__(
        self,
        service: MatchingService,
        log: Log,
        clock: SharedClock,
        leads: Callable[[], bool],
        outage_seconds: float,
    ) -> None:
        """After a silence of `outage_seconds`, unless that is 0, the shard reopens halted."""
        self.is_leading = False
        self.takeovers = 0
        self._service = service
        self._log = log
        self._clock = clock
        self._leads = leads
        self._outage_ns = int(outage_seconds * SECOND_NS)
        self._told_ns = 0

    async def run(self) -> None:
        while True:
            self._note_role()
            wait_ns = BEAT_NS
            if self.is_leading and self._service.engine.shard.loaded is not None:
                due_ns = min(self._told_ns + BEAT_NS, self._service.next_timer_ns)
                if (wait_ns := due_ns - self._clock.now_ns()) <= 0:
                    await self._beat()
            await asyncio.sleep(min(_LOOK_SECONDS, wait_ns / SECOND_NS))

    def _note_role(self) -> None:
        if self._leads() != self.is_leading:
            self.is_leading, self._told_ns = not self.is_leading, 0
            self.takeovers += self.is_leading
            logger.info("Leading." if self.is_leading else "Standing by.")

    async def _beat(self) -> None:
        service, shard = self._service, self._service.engine.shard
        silence_ns = self._clock.now_ns() - max(shard.time_ns, self._clock.moved_to_ns)
        if 0 < self._outage_ns < silence_ns and shard.order_count:
            # Before any time passes, or a missed opening would trade orders that nobody could pull.
            logger.warning("Halted, after %d s without a leader.", silence_ns // SECOND_NS)
            await self._append(Halt(0, "outage", EVERY_CONTRACT))
        while self._leads() and (due_ns := service.next_timer_ns) <= self._clock.now_ns():
            await self._tell(due_ns, due_ns)
            # A closing price should be back before the opening that needs it.
            if service.next_timer_ns <= self._clock.now_ns():
                await self._wait_until(lambda: not service.prices_due)
        if self._leads():
            now_ns = min(self._clock.now_ns(), service.next_timer_ns - 1)
            await self._tell(now_ns, min(now_ns + HORIZON_NS, service.next_timer_ns - 1))

    async def _tell(self, time_ns: int, horizon_ns: int) -> None:
        self._told_ns = time_ns
        await self._append(Clock(time_ns, "", horizon_ns))
        service, shard = self._service, self._service.engine.shard
        await self._wait_until(lambda: shard.time_ns >= time_ns < service.next_timer_ns)

    async def _append(self, command: Command) -> None:
        (commands,) = self._service.inputs
        await self._log.append(commands.name, pack(commands, [command]))

    async def _wait_until(self, has_happened: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not has_happened() and time.monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(_LOOK_SECONDS / 4)
