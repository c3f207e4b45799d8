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

LOOK_SECONDS = 0.5
MOST_SECONDS_BEHIND = 5.0


class Progress:
    """How far a process's services are behind the log."""

    def __init__(self, group: Group) -> None:
        self.lag: dict[str, int] = {}
        self.has_caught_up = asyncio.Event()
        self.group = group
        self._level_with = float("-inf")  # The last moment whose records have all been applied.

    def is_caught_up(self) -> bool:
        return time.monotonic() - self._level_with < MOST_SECONDS_BEHIND

    async def run(self) -> None:
        while not self.group.runners:  # noqa: ASYNC110
            await asyncio.sleep(LOOK_SECONDS / 10)
        while True:
            started = time.monotonic()
            with suppress(UnavailableError):
                ends = await self.group.ends()
                self._measure(ends)
                while not await self._reaches(ends):
                    self._measure(await self.group.ends())
                self._level_with = started
                if self.is_caught_up():
                    self.has_caught_up.set()
            await asyncio.sleep(LOOK_SECONDS * (1 + self.is_caught_up()))

    async def _reaches(self, ends: dict[str, int]) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(LOOK_SECONDS):
                await self.group.reach(ends)
                return True
        return False

    def _measure(self, ends: dict[str, int]) -> None:
        self.lag = {
            runner.service.name: sum(
                max(0, ends.get(topic.name, 0) - runner.done.get(topic.name, 0))
                for topic in runner.service.inputs
            )
            for runner in self.group.runners
        }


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
