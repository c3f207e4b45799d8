"""Several services in one process, each in its own task.

If one fails, the group has failed, unless its owner chooses to go on without that service.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Sequence
from typing import Self

from zaraba.bus.log import Log
from zaraba.bus.runner import Runner
from zaraba.bus.service import Service
from zaraba.bus.snapshots import SnapshotStore


class Group:
    def __init__(self, log: Log) -> None:
        self._log = log
        self._tasks: dict[Runner, asyncio.Task[None]] = {}
        self._progress = asyncio.Event()
        self.is_closed = False
        # It hears what a service has died of, and says whether the others go on.
        self.goes_on_without: Callable[[Service, Exception], bool] = lambda service, error: False

    @property
    def runners(self) -> list[Runner]:
        return list(self._tasks)

    def start(
        self,
        service: Service,
        store: SnapshotStore | None = None,
        leads: Callable[[], bool] = lambda: True,
    ) -> Runner:
        runner = Runner(service, self._log, store, leads)
        runner.on_progress = self._progress.set
        task = self._tasks[runner] = asyncio.create_task(self._run(runner), name=service.name)
        task.add_done_callback(lambda _: self._progress.set())
        return runner

    async def stop(self, runner: Runner) -> None:
        runner.stop()
        if task := self._tasks.pop(runner, None):
            await task

    def check(self) -> None:
        """Raise what any service has died of."""
        for task in self._tasks.values():
            if task.done():
                task.result()

    async def quiet(self) -> None:
        """Wait until every service has applied all that is in the log, feedback included."""
        reached = None
        while (ends := await self.ends()) != reached:
            await self.reach(ends)
            reached = ends

    async def catch_up(self, rounds: int = 1) -> None:
        """Wait until every service has applied what is in the log now, however busy it is.

        Each further round also waits for what the last one wrote.
        """
        for _ in range(rounds):
            await self.reach(await self.ends())

    async def failure(self) -> None:
        """Wait for a service to die, and raise what it died of."""
        while True:
            self.check()
            await self._next_progress()

    async def ends(self, runners: Sequence[Runner] | None = None) -> dict[str, int]:
        inputs = {topic.name for r in runners or self._tasks for topic in r.service.inputs}
        return await self._log.ends(sorted(inputs))

    async def reach(self, ends: dict[str, int], runners: Sequence[Runner] | None = None) -> None:
        """Wait until these services, or by default all, have applied the log up to `ends`."""
        self.check()
        while late := [
            r for r in runners or self._tasks if r in self._tasks and not _has_reached(r, ends)
        ]:
            for runner in late:
                runner.hurry()
            await self._next_progress()
            self.check()

    async def _run(self, runner: Runner) -> None:
        try:
            await runner.run()
        except Exception as error:
            if not self.goes_on_without(runner.service, error):
                raise
            self._tasks.pop(runner, None)

    async def _next_progress(self) -> None:
        self._progress.clear()
        await self._progress.wait()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, failure: object, *_: object) -> None:
        self.is_closed = True
        for runner in self._tasks:
            runner.stop()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)
        if failure is None:
            self.check()


def _has_reached(runner: Runner, ends: dict[str, int]) -> bool:
    return all(
        runner.done.get(topic.name, -1) >= ends.get(topic.name, 0)
        for topic in runner.service.inputs
    )
