"""Several services in one process, each in its own task. If one fails, the group has failed."""

from __future__ import annotations

import asyncio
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

    @property
    def runners(self) -> list[Runner]:
        return list(self._tasks)

    def start(self, service: Service, store: SnapshotStore | None = None) -> Runner:
        runner = Runner(service, self._log, store)
        runner.on_progress = self._progress.set
        task = self._tasks[runner] = asyncio.create_task(runner.run(), name=service.name)
        task.add_done_callback(lambda _: self._progress.set())
        return runner

    async def stop(self, runner: Runner) -> None:
        runner.stop()
        await self._tasks.pop(runner)

    def check(self) -> None:
        """Raise what any service has died of."""
        for task in self._tasks.values():
            if task.done():
                task.result()

    async def quiet(self) -> None:
        """Wait until every service has applied all that is in the log, feedback included."""
        topics = sorted({topic.name for r in self._tasks for topic in r.service.inputs})
        reached = None
        while (ends := await self._log.ends(topics)) != reached:
            while not all(_has_reached(runner, ends) for runner in self._tasks):
                self.check()
                self._progress.clear()
                await self._progress.wait()
            reached = ends
        self.check()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, failure: object, *_: object) -> None:
        for runner in self._tasks:
            runner.stop()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)
        if failure is None:
            self.check()


def _has_reached(runner: Runner, ends: dict[str, int]) -> bool:
    return all(
        runner.done.get(topic.name, -1) >= ends[topic.name] for topic in runner.service.inputs
    )
