"""A process's own port: /live, /ready and /metrics."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from prometheus_client import CollectorRegistry, Metric, ProcessCollector, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from zaraba import __version__
from zaraba.bus.group import Group
from zaraba.bus.log import UnavailableError
from zaraba.bus.metrics import Collector, counter, gauge, loop_metrics
from zaraba.bus.runner import Runner

LOOK_SECONDS = 0.5
MOST_SECONDS_BEHIND = 5.0


class _Pace:
    """How far one service is behind the log."""

    def __init__(self, group: Group, runner: Runner) -> None:
        self.lag = 0
        self._group = group
        self._runner = runner
        self._level_with = float("-inf")  # The last moment whose records have all been applied.
        self._moved_at, self._done = time.monotonic(), runner.done

    def is_caught_up(self) -> bool:
        return time.monotonic() - self._level_with < MOST_SECONDS_BEHIND

    def is_stuck(self) -> bool:
        """Say whether it stands still behind the log, or cannot see it."""
        now = time.monotonic()
        if self._runner.done != self._done:
            self._moved_at, self._done = now, self._runner.done
        return now - max(self._moved_at, self._level_with) >= MOST_SECONDS_BEHIND

    async def run(self) -> None:
        while True:
            started = time.monotonic()
            with suppress(UnavailableError):
                ends = await self._measure()
                while not await self._reaches(ends):
                    await self._measure()
                self._level_with = started
            await asyncio.sleep(LOOK_SECONDS * (1 + self.is_caught_up()))

    async def _reaches(self, ends: dict[str, int]) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(LOOK_SECONDS):
                await self._group.reach(ends, [self._runner])
                return True
        return False

    async def _measure(self) -> dict[str, int]:
        ends = await self._group.ends([self._runner])
        self.lag = sum(max(0, end - self._runner.done.get(name, 0)) for name, end in ends.items())
        return ends


class Progress:
    """How far a process's services are behind the log.

    A gateway has a service for each shard. One that cannot read its topics does not count against
    the others, or a single bad topic would take every gateway out of service.
    """

    def __init__(self, group: Group) -> None:
        self.has_caught_up = asyncio.Event()
        self.group = group
        self._paces: dict[Runner, _Pace] = {}
        self._excused: set[str] = set()  # Those that were stuck, and have not caught up since.

    @property
    def lag(self) -> dict[str, int]:
        return {runner.service.name: pace.lag for runner, pace in self._paces.items()}

    def is_caught_up(self) -> bool:
        paces = {r.service.name: self._paces[r] for r in self.group.runners if r in self._paces}
        self._excused |= {name for name, pace in paces.items() if pace.is_stuck()}
        level = {name for name, pace in paces.items() if pace.is_caught_up()}
        if not level:  # It is this process that cannot see the log, so it must catch up in full.
            self._excused.clear()
        self._excused -= level
        return bool(level) and level | self._excused >= paces.keys()

    async def run(self) -> None:
        tasks: dict[Runner, asyncio.Task[None]] = {}
        try:
            while True:
                runners = self.group.runners
                for runner in [runner for runner in runners if runner not in tasks]:
                    self._paces[runner] = _Pace(self.group, runner)
                    tasks[runner] = asyncio.create_task(self._paces[runner].run())
                for runner in [runner for runner in tasks if runner not in runners]:
                    del self._paces[runner]
                    tasks.pop(runner).cancel()
                if self.is_caught_up():
                    self.has_caught_up.set()
                await asyncio.sleep(LOOK_SECONDS / (1 if self.has_caught_up.is_set() else 20))
        finally:
            for task in tasks.values():
                task.cancel()
            await asyncio.gather(*tasks.values(), return_exceptions=True)


class Probes:
    """It outlasts the service, which starts afresh after each outage."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.restarts = 0
        self.waiting_for = "It is starting."
        self.progress: Progress | None = None
        self.sources: list[Callable[[], Iterable[Metric]]] = []
        self._registry = CollectorRegistry()
        self._registry.register(Collector(self._metrics))
        ProcessCollector(registry=self._registry)

    def why_not_ready(self) -> str:
        if self.waiting_for or self.progress is None:
            return self.waiting_for
        return "" if self.progress.is_caught_up() else "It is behind the log, or cannot see it."

    def app(self) -> Starlette:
        async def live(_: Request) -> Response:
            return PlainTextResponse("live")

        async def ready(_: Request) -> Response:
            cause = self.why_not_ready()
            return PlainTextResponse(cause or "ready", 503 if cause else 200)

        async def metrics(_: Request) -> Response:
            return Response(generate_latest(self._registry), media_type="text/plain; version=0.0.4")

        return Starlette(routes=[Route(f"/{f.__name__}", f) for f in (live, ready, metrics)])

    def _metrics(self) -> Iterator[Metric]:
        name = self.name
        yield gauge("zaraba_build_info", "Always 1.", "service version", {(name, __version__): 1})
        yield gauge("zaraba_ready", "1 if caught up.", "service", {name: not self.why_not_ready()})
        meaning = "Times that the service started afresh because a server was away."
        yield counter("zaraba_restarts", meaning, "service", {name: self.restarts})
        if self.progress is not None:
            meaning = "Records in the log that the service has yet to apply."
            yield gauge("zaraba_lag_records", meaning, "service", self.progress.lag)
            yield from loop_metrics([runner.figures for runner in self.progress.group.runners])
        for source in self.sources:
            yield from source()
