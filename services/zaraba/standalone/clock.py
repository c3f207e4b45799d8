"""The market's clock, and the timekeeper that carries it into each shard's log."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Mapping
from contextlib import suppress

from zaraba.bus.group import Group
from zaraba.gateway.shards.dispatch import Dispatcher
from zaraba.matching.service import MatchingService
from zaraba.matching.sessions.idle import next_steps
from zaraba.messages.commands import Clock, Command
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import LATEST_NS, NEVER_NS, SECOND_NS
from zaraba.rulebook.errors import Refusal

_LONGEST_SLEEP_SECONDS = 0.1  # An operator's action can bring a timer forward.


class MarketClock:
    """The real time until it is `set`. From then on it is a test clock, which may stand still."""

    def __init__(self) -> None:
        self.is_real = True
        self.speed = 1.0
        self._set_ns = self._set_at_ns = 0

    def now_ns(self) -> int:
        if self.is_real:
            return time.time_ns()
        return min(
            LATEST_NS - 1, self._set_ns + int((time.monotonic_ns() - self._set_at_ns) * self.speed)
        )

    def set(self, time_ns: int, speed: float) -> None:
        self.is_real, self.speed = False, speed
        self._set_ns, self._set_at_ns = time_ns, time.monotonic_ns()


class LocalTimekeeper:
    def __init__(
        self,
        clock: MarketClock,
        shards: Mapping[str, MatchingService],
        dispatcher: Dispatcher,
        group: Group,
    ) -> None:
        self._clock = clock
        self._shards = shards
        self._dispatcher = dispatcher
        self._group = group
        self._moving = asyncio.Lock()
        self.stopped: set[str] = set()  # Shards that have stopped on a fault, and hear no time.

    @property
    def next_timer_ns(self) -> int:
        return min((s.next_timer_ns for s in self._running().values()), default=NEVER_NS)

    async def run(self) -> None:
        while True:
            await self.pass_timers()
            wait_ns = (self.next_timer_ns - self._clock.now_ns()) / (self._clock.speed or 1e-9)
            await asyncio.sleep(min(_LONGEST_SLEEP_SECONDS, wait_ns / SECOND_NS))

    async def pass_timers(self) -> None:
        async with self._moving:
            await self._pass_timers(self._clock.now_ns())
            # A shard that has just been started believes no time until it has had a Clock.
            if new := [name for name, s in self._running().items() if s.awaits_clock]:
                await self._tell(new, self._clock.now_ns())

    async def announce(self) -> None:
        """Tell every shard the time, as a new leader must."""
        await self.pass_timers()
        await self._tell(list(self._running()), self._clock.now_ns())

    async def skip_closed_hours(self) -> None:
        """Jump a running test clock to the next scheduled moment."""
        if self._clock.speed and self.next_timer_ns < NEVER_NS:
            with suppress(Refusal):  # It has got there by itself.
                await self.move(self.next_timer_ns)

    async def move(self, time_ns: int) -> None:
        if self._clock.is_real:
            raise Refusal(
                Reason.NOT_PERMITTED,
                "This market keeps real time. Start it with --start or --simulate.",
            )
        async with self._moving:
            if time_ns < self._clock.now_ns():
                raise Refusal(Reason.INVALID, "The clock cannot go back.")
            await self._pass_timers(time_ns)
            self._clock.set(max(time_ns, self._clock.now_ns()), self._clock.speed)
            await self._tell(list(self._running()), time_ns)

    def _running(self) -> dict[str, MatchingService]:
        return {name: s for name, s in self._shards.items() if name not in self.stopped}

    async def _pass_timers(self, time_ns: int) -> None:
        """One at a time, so that a closing price is back before the opening that needs it."""
        while self.next_timer_ns <= time_ns:
            shards = [service.engine.shard for service in self._running().values()]
            await self._send(next_steps(shards, time_ns))

    async def _tell(self, shards: list[str], time_ns: int) -> None:
        # The gateway shares this clock, so the times on its commands need no horizon.
        await self._send({shard: [Clock(time_ns, "", NEVER_NS)] for shard in shards})

    async def _send(self, commands: dict[str, list[Command]]) -> None:
        await self._dispatcher.send(commands)
        await self._group.catch_up(rounds=5)  # Shard, settlement, shard, clearing, shard.
