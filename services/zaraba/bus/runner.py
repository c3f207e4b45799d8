"""The consume loop that every service runs in: recover, read, apply, publish, snapshot."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Callable

from zaraba.bus.log import Entry, Log, LogError, LogReader
from zaraba.bus.metrics import LoopFigures
from zaraba.bus.publisher import Publisher
from zaraba.bus.service import Service, ServiceFault
from zaraba.bus.snapshots import SnapshotStore
from zaraba.bus.topics import Cursor, Topic, check_position, pack
from zaraba.messages.codec import UnknownSchemaError
from zaraba.messages.snapshots import Snapshot

_LEADER_SECONDS = 0.1
_BURST_SECONDS = 10.0
_TURNS_GIVEN = 20
_OLDEST_UNSAVED_SECONDS = 600.0  # A quiet service must not keep its log from being dropped.


class Runner:
    def __init__(
        self,
        service: Service,
        log: Log,
        store: SnapshotStore | None = None,
        leads: Callable[[], bool] = lambda: True,
    ) -> None:
        """While `leads` says no, it is a standby: it computes everything and publishes nothing."""
        self.service = service
        self.figures = LoopFigures(service.name)
        self.done: dict[str, int] = {}  # The offsets before which a leader's work is finished.
        self.on_progress: Callable[[], None] = lambda: None
        # A service that no order waits for rests between rounds, and so works in bulk.
        self.rest_seconds = self.standby_rest_seconds = 0.0
        self._log = log
        self._store = store
        self._leads = leads
        self._cursors: dict[str, Cursor] = {}
        self._publisher: Publisher | None = None
        self._unsaved = 0
        self._saved_at = time.monotonic()
        self._stopping = False
        self._reader: LogReader | None = None
        self._hurry = asyncio.Event()
        self._behind_since: float | None = None

    async def run(self) -> None:
        await self._recover()
        reader = self._reader = await self._log.reader(self.done)
        try:
            self.on_progress()
            while not self._stopping:
                if (entries := await reader.read()) or self.first_unpublished is not None:
                    await self._apply(entries)
                seconds = self.rest_seconds if self._leads() else self.standby_rest_seconds
                if seconds and not self._stopping:
                    await (self._give_way() if reader.is_behind else self._rest(seconds))
            if self._unsaved:
                await self._snapshot()
        finally:
            self.stop()
            await reader.close()
            if self._publisher is not None:
                await self._publisher.close()

    def stop(self) -> None:
        """Finish the records in hand, take a snapshot, and make `run` return."""
        self._stopping = True
        self.look_again()

    @property
    def first_unpublished(self) -> int | None:
        """The sequence of the first message that is computed, and not known to be in the log."""
        return self._publisher.first_unpublished if self._publisher else None

    def look_again(self) -> None:
        """Begin a round even if no record has come, to publish or to see what the leader has."""
        self.hurry()
        if self._reader is not None:
            self._reader.interrupt()

    def hurry(self) -> None:
        """Cut a rest short, because somebody is waiting for this service."""
        self._hurry.set()

    async def _rest(self, seconds: float) -> None:
        self._behind_since = None
        self._hurry.clear()
        timer = asyncio.get_running_loop().call_later(seconds, self._hurry.set)
        try:
            await self._hurry.wait()
        finally:
            timer.cancel()
            self._hurry.clear()

    async def _give_way(self) -> None:
        """Let a burst of orders go first. In a process with nothing else to do, this is no wait."""
        now = time.monotonic()
        self._behind_since = self._behind_since or now
        if now - self._behind_since < _BURST_SECONDS and not self._hurry.is_set():
            for _ in range(_TURNS_GIVEN):
                await asyncio.sleep(0)

    async def _recover(self) -> None:
        snapshot = await asyncio.to_thread(self._store.load) if self._store else None
        if snapshot is not None:
            for saved in snapshot.inputs:
                await check_position(self._log, saved)
            self.service.restore(snapshot.state)
            if self.service.wants_commit:
                await self._commit()
        positions = {position.topic: position for position in snapshot.inputs} if snapshot else {}
        self._cursors = {t.name: Cursor(t, positions.get(t.name)) for t in self.service.inputs}
        if self.service.output is not None:
            position = snapshot.output if snapshot else None
            self._publisher = Publisher(self._log, self.service.output, position)
        self.done = {name: cursor.read_to for name, cursor in self._cursors.items()}

    async def _apply(self, entries: list[Entry]) -> None:
        started = time.perf_counter()
        try:
            for entry in entries:
                self._take(entry)
        except ServiceFault:
            if self._publisher is not None and self._leads():  # Earlier records get their answers.
                await self._publisher.flush()
            raise
        leads = self._leads()
        if self._publisher is not None:
            await (self._publisher.flush() if leads else self._publisher.follow())
        if self.service.wants_commit:
            await self._commit()
        if self._is_snapshot_due(leads):
            await self._wait_for_leader()
            await self._snapshot()
        if announcements := self.service.take_announcements():
            for topic in (Topic("commands", followed.shard) for followed in self.service.inputs):
                await self._log.append(topic.name, pack(topic, announcements))
        self.done = {name: cursor.read_to for name, cursor in self._cursors.items()}
        self.figures.repeats = sum(cursor.repeats for cursor in self._cursors.values())
        self.figures.rounds.observe(time.perf_counter() - started)
        self.on_progress()

    def _take(self, entry: Entry) -> None:
        delivery = self._cursors[entry.topic].take(entry)
        if delivery is None:
            return
        try:
            outcome = self.service.handle(delivery)
        except (LogError, UnknownSchemaError):
            raise
        except Exception as error:
            where = f"offset {entry.offset} of {entry.topic}"
            raise ServiceFault(f"{self.service.name} stopped at {where}: {error!r}.") from error
        self._unsaved += len(delivery.messages)
        self.figures.consumed += len(delivery.messages)
        self.figures.produced += len(outcome.messages)
        if self._publisher is not None:
            self._publisher.add(outcome)

    async def _commit(self) -> None:
        await self._log.barrier()
        await self.service.commit()
        self.service.wants_commit = False

    async def _wait_for_leader(self) -> None:
        """Give the leader a moment to publish, or under steady load a standby never saves."""
        deadline = time.monotonic() + _LEADER_SECONDS
        while self._publisher is not None and not (self._publisher.is_settled or self._leads()):
            if time.monotonic() > deadline:
                self._unsaved //= 2  # So that a stalled leader does not slow every round.
                return
            await asyncio.sleep(_LEADER_SECONDS / 10)
            await self._publisher.follow()

    def _is_snapshot_due(self, leads: bool) -> bool:
        if self._store is None:
            return leads and self.service.wants_snapshot
        now = time.monotonic()
        is_old = self._unsaved and now - self._saved_at > _OLDEST_UNSAVED_SECONDS
        if not (is_old or self._store.is_due(self._unsaved)):
            return leads and self.service.wants_snapshot
        self._saved_at = now
        if leads and not self.service.wants_snapshot and self._store.is_kept_by_standby():
            self._unsaved = 1  # Not none, so that a clean stop takes one.
            return False
        return True

    async def _snapshot(self) -> None:
        # A standby that is ahead of its leader must not save: a later life would skip that output.
        if self._store is None or (self._publisher is not None and not self._publisher.is_settled):
            return
        output = await self._publisher.position() if self._publisher else None
        inputs = [cursor.position() for cursor in self._cursors.values()]
        await self._log.barrier()
        await asyncio.to_thread(self._store.save, Snapshot(inputs, output, self.service.save()))
        self._unsaved, self.service.wants_snapshot = 0, False
        self.figures.snapshots += 1
