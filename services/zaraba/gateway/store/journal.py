"""Keep FIX sessions' state as a journal on the log: each step is there before it is on the wire.

One append carries the steps of all this gateway's sessions. The database gets a checkpoint every
few seconds, off the order's path, and stands in for the journal while the log is away.
"""

from __future__ import annotations

import asyncio
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from zaraba.bus.log import MAX_RECORD_BYTES, Log, LogError
from zaraba.bus.topics import SESSIONS_TOPIC
from zaraba.gateway.access.session_leases import Claim, Claims, FencedError
from zaraba.gateway.store.checkpoints import save_checkpoint
from zaraba.messages.codec import SESSIONS
from zaraba.messages.sessions import JournalEntry, JournalEntryBatch, SessionStep
from zaraba.storage.database import Database

CHECKPOINT_SECONDS = 5.0
APPEND_SECONDS = 1.0
_REST_SECONDS = 2.0  # After a failed append, so that each heartbeat does not wait for another.
_STEPS_IN_APPEND = 500


class _Waiting(NamedTuple):
    claim: Claim
    step: SessionStep
    then: Callable[[Exception | None], None]


class Journal:
    def __init__(self, log: Log, database: Database, claims: Claims) -> None:
        self._log = log
        self._database = database
        self._claims = claims
        self._waiting: deque[_Waiting] = deque()
        self._writer: asyncio.Task[None] | None = None
        self._saving = asyncio.Lock()
        self._end: int | None = None  # Every later step will lie at or after this offset.
        self._resting_until = 0.0
        # It is false during an upgrade, while an older gateway, which knows only the database, may
        # have to take a session over.
        self.is_in_use = True

    def put(
        self, claim: Claim, step: SessionStep, then: Callable[[Exception | None], None]
    ) -> None:
        """Queue a step. `then` is called, in turn, once it may be sent or with why not."""
        _apply(claim, step)
        self._waiting.append(_Waiting(claim, step, then))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write_all())

    async def save(self, claims: Sequence[Claim], is_last: bool = False) -> None:
        """Take a checkpoint. A claim that turns out to be another gateway's is forgotten."""
        async with self._saving:
            held = [claim for claim in claims if self._claims.holds(claim)]
            offset = self._end if self.is_in_use and not is_last else None
            if held:
                for lost in await save_checkpoint(self._database, held, offset, self._log.barrier):
                    self._claims.forget(lost)

    async def begin(self, claim: Claim) -> None:
        """Start a session's steps under a claim that has just been taken."""
        claim.journal_fence, claim.journal_step = claim.fence, 0
        if self._end is None:
            await self._find_end()
        await self.save([claim])

    async def save_all(self) -> None:
        await self._find_end()
        await self.save(
            [
                claim
                for claim in self._claims.held.values()
                if claim.journal_fence == claim.fence
                and (claim.unsaved or claim.journal_offset not in (None, self._end))
            ]
        )

    async def recover(self, claims: Sequence[Claim]) -> None:
        """Bring sessions whose gateway was lost up to the last step that it made, and save them."""
        behind = {claim.trader: claim for claim in claims if claim.journal_offset is not None}
        if behind:
            end = (await self._log.ends([SESSIONS_TOPIC]))[SESSIONS_TOPIC]
            await self._read(
                min(claim.journal_offset or 0 for claim in behind.values()), end, behind
            )
        await self.save(claims, is_last=True)

    async def _read(self, offset: int, end: int, claims: dict[str, Claim]) -> None:
        if offset >= end:
            return
        reader = await self._log.reader({SESSIONS_TOPIC: offset})
        try:
            while offset < end:
                for entry in await reader.read():
                    offset = entry.offset + 1
                    for step in SESSIONS.decode(entry.value).messages:
                        claim = claims.get(step.trader)
                        is_next = claim and (step.fence, step.count - 1) == (
                            claim.journal_fence,
                            claim.journal_step,
                        )
                        if claim and is_next and isinstance(step, SessionStep):
                            _apply(claim, step)
        finally:
            await reader.close()

    async def _find_end(self) -> None:
        if self.is_in_use:
            with suppress(LogError, TimeoutError):  # An earlier offset serves, at more cost.
                async with asyncio.timeout(APPEND_SECONDS):
                    self._end = (await self._log.ends([SESSIONS_TOPIC]))[SESSIONS_TOPIC]

    async def _write_all(self) -> None:
        while self._waiting:
            count = min(len(self._waiting), _STEPS_IN_APPEND)
            batch = [self._waiting.popleft() for _ in range(count)]
            failure = None
            try:
                await self._make_durable(batch)
                # Whoever takes a claim after this moment will find these steps.
                if not all(self._claims.is_trusted(waiting.claim) for waiting in batch):
                    await self._claims.beat()
            except Exception as error:
                failure = error
            for claim, _, then in batch:
                is_ours = self._claims.is_trusted(claim)
                then(failure or (None if is_ours else FencedError(claim.trader)))

    async def _make_durable(self, batch: list[_Waiting]) -> None:
        is_open = all(waiting.claim.journal_offset is not None for waiting in batch)
        if is_open and time.monotonic() >= self._resting_until:
            try:
                async with asyncio.timeout(APPEND_SECONDS):
                    await self._log.append(SESSIONS_TOPIC, _pack([w.step for w in batch]))
            except (LogError, TimeoutError):
                self._resting_until = time.monotonic() + _REST_SECONDS
            else:
                await self._log.barrier()
                return
        await self.save(list(dict.fromkeys(waiting.claim for waiting in batch)))


def _apply(claim: Claim, step: SessionStep) -> None:
    claim.next_in, claim.next_out, claim.journal_step = step.next_in, step.next_out, step.count
    if step.runs:
        claim.reported = (claim.reported or {}) | {run.shard: run.serials[-1] for run in step.runs}
    if step.runs or step.kept:
        claim.unsaved.append(step)


def _pack(steps: list[JournalEntry]) -> list[bytes]:
    record = SESSIONS.encode(JournalEntryBatch(steps))
    if len(record) <= MAX_RECORD_BYTES or len(steps) == 1:
        return [record]
    return [*_pack(steps[: len(steps) // 2]), *_pack(steps[len(steps) // 2 :])]
