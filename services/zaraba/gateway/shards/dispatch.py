"""Put commands on the log and wait for the shards' answers. A failure is never silent."""

from __future__ import annotations

import asyncio
import secrets
import time
from collections import deque
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from zaraba.bus.log import Log, LogError
from zaraba.bus.topics import Topic, pack
from zaraba.gateway.shards.listeners import Answer, Listeners
from zaraba.messages.commands import Command, Envelope
from zaraba.messages.events import Event, Rejected
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.errors import Refusal

ANSWER_SECONDS = 5.0
# After a failed append, a plain refusal serves a trader better than one more unknown outcome.
REST_SECONDS = 1.0
_COMMANDS_IN_RECORD = 2_000
_COMMANDS_IN_BURST = 200
_LONGEST_PAUSE_SECONDS = 0.025


class Submission(NamedTuple):
    commands: Sequence[Command]
    envelope: Envelope
    gives_up_at: float  # By the event loop's clock.
    # Its result is None once the log has the commands, or else the refusal to answer with.
    confirmed: asyncio.Future[Refusal | None]


class Dispatcher:
    """Each shard has one append in flight, and what is submitted meanwhile shares the next."""

    def __init__(self, log: Log, listeners: Listeners) -> None:
        self._log = log
        self._listeners = listeners
        self._resting_until = 0.0
        self._outboxes: dict[str, deque[Submission]] = {}
        self._senders: dict[str, asyncio.Task[None]] = {}
        self.silent: set[str] = set()  # Shards that did not answer their last ping.
        # It is false during an upgrade, while a shard may be too old to read an Envelope.
        self.uses_envelopes = True

    def check_available(self) -> None:
        if self._resting_until and time.monotonic() < self._resting_until:
            cause = "The exchange's log cannot be reached, so nothing was sent. Try again shortly."
            raise Refusal(Reason.UNAVAILABLE, cause)

    def check_answering(self, shard: str) -> None:
        if shard in self.silent:
            cause = f"Shard {shard} is not answering, so nothing was sent. Try again shortly."
            raise Refusal(Reason.UNAVAILABLE, cause)

    def submit(
        self,
        shard: str,
        commands: Sequence[Command],
        trader: str = "",
        fence: int = 0,
        expires: bool = True,
    ) -> Submission:
        """Queue commands behind all that were submitted before, and return at once.

        With a `trader`, they count only while `fence` is that of its latest FIX session.
        """
        loop = asyncio.get_running_loop()
        deadline_ns = 0
        if expires and self.uses_envelopes and self._log.stamps_appends:
            deadline_ns = time.time_ns() + int(ANSWER_SECONDS * SECOND_NS)
        envelope = Envelope(0, "", trader, fence, deadline_ns)
        submission = Submission(
            commands, envelope, loop.time() + ANSWER_SECONDS, loop.create_future()
        )
        if shard not in self._outboxes:
            self._outboxes[shard] = deque()
            self._senders[shard] = loop.create_task(self._send_all(shard))
        self._outboxes[shard].append(submission)
        return submission

    async def confirm(self, submissions: Sequence[Submission]) -> None:
        """Return once the submissions are durable, or raise the refusal of one that may not be."""
        for submission in submissions:
            if refusal := await asyncio.shield(submission.confirmed):
                raise refusal
        await self._barrier()

    async def send(self, commands: Mapping[str, Sequence[Command]]) -> None:
        """Make each shard's commands durable. They count however late they land."""
        await self.confirm([self.submit(s, batch, expires=False) for s, batch in commands.items()])

    async def ask(self, shards: Sequence[str], command: Command) -> list[Answer]:
        """Return each shard's answer, or raise a shard's refusal."""
        answers = await self.gather(shards, command)
        for event, _ in answers:
            check_answer(event)
        return answers

    async def gather(
        self,
        shards: Sequence[str],
        command: Command,
        even_if_resting: bool = False,
        before: Sequence[Command] = (),
    ) -> list[Answer]:
        """Return the answers as they came. `before` goes in the same record, and gets none."""
        if not even_if_resting:
            self.check_available()
        queue = self._listeners.requests[command.request] = asyncio.Queue()
        try:
            for submission in [self.submit(shard, [*before, command]) for shard in shards]:
                if refusal := await asyncio.shield(submission.confirmed):
                    raise refusal
            async with asyncio.timeout(ANSWER_SECONDS):
                answers = [await queue.get() for _ in shards]
        except TimeoutError:
            raise unknown_outcome("The request is in the log but has no answer yet") from None
        finally:
            del self._listeners.requests[command.request]
        await self._barrier()
        return answers

    async def _barrier(self) -> None:
        try:
            await self._log.barrier()
        except LogError as error:
            raise self._failure(error, 0) from error

    async def _send_all(self, shard: str) -> None:
        topic, outbox = Topic("commands", shard), self._outboxes[shard]
        try:
            while outbox:
                batch, count = [], 0
                while outbox and count < _COMMANDS_IN_RECORD:
                    batch.append(outbox.popleft())
                    count += len(batch[-1].commands)
                started = time.perf_counter()
                await self._send_batch(topic, batch)
                if self._log.stamps_appends and count < _COMMANDS_IN_BURST:
                    # Its events and its journal step take an append each. A batch that set off
                    # sooner would compete with those, and every order would wait longer.
                    took = time.perf_counter() - started
                    await asyncio.sleep(min(2 * took, _LONGEST_PAUSE_SECONDS))
        finally:
            del self._outboxes[shard]

    async def _send_batch(self, topic: Topic, batch: list[Submission]) -> None:
        try:
            records = self._pack(topic, batch)
            # A log in this process is never away. If its disk stalls, that is waited out.
            gives_up_at = batch[0].gives_up_at if self._log.stamps_appends else None
            async with asyncio.timeout_at(gives_up_at):
                await self._log.append(topic.name, records)
        except (LogError, TimeoutError) as error:
            # A shard that is known to be away must not keep the others resting.
            rests = topic.shard not in self.silent
            for submission in batch:
                refusal = self._failure(error, submission.envelope.deadline_ns, rests)
                submission.confirmed.set_result(refusal)
        except Exception as error:  # Whoever waits must hear of a bug too.
            for submission in batch:
                submission.confirmed.set_exception(error)
        else:
            for submission in batch:
                submission.confirmed.set_result(None)

    def _pack(self, topic: Topic, batch: list[Submission]) -> list[bytes]:
        commands: list[Command] = []
        is_enveloped = False
        for submission in batch:
            envelope = submission.envelope
            # An envelope holds until the next, so even plain commands need one after another's.
            is_enveloped = is_enveloped or bool(envelope.trader or envelope.deadline_ns)
            if is_enveloped and self.uses_envelopes:
                commands.append(envelope)
            commands += submission.commands
        records = pack(topic, commands) if commands else []
        if len(records) > 1 and len(batch) > 1:  # A split must not part commands from an envelope.
            return [record for one in batch for record in self._pack(topic, [one])]
        return records

    def _failure(self, error: Exception, deadline_ns: int, rests: bool = True) -> Refusal:
        if rests:
            self._resting_until = time.monotonic() + REST_SECONDS
        refusal = unknown_outcome("The exchange's log did not confirm the request", deadline_ns)
        refusal.__cause__ = error
        return refusal


def check_answer(event: Event) -> None:
    if isinstance(event, Rejected):
        raise ShardRefusal(event.reason, event.message)


class ShardRefusal(Refusal):
    """One that is on the log already."""


class UnknownOutcome(Refusal):
    """`void_after` is the real time, in ISO 8601, after which the log can no longer take it."""

    void_after = ""


def too_soon(what: str) -> Refusal:
    cause = f"{what} needs every shard to run this release. Finish the upgrade first."
    return Refusal(Reason.UNAVAILABLE, cause)


def new_request() -> str:
    return f"api:{secrets.token_urlsafe(9)}"


def unknown_outcome(cause: str, deadline_ns: int = 0) -> Refusal:
    cure = "It may still take effect, so check first."
    void_after = ""
    if deadline_ns:
        moment = datetime.fromtimestamp(-(-deadline_ns // SECOND_NS), UTC)
        void_after = f"{moment:%Y-%m-%dT%H:%M:%SZ}"
        cure = (
            f"Unless it is a cancel, it is void if the log has not taken it by {void_after}. "
            "Ask for its status after that."
        )
    again = (
        "Only an order with the same id, or an action with the same request_id, is safe to resend."
    )
    refusal = UnknownOutcome(
        Reason.OUTCOME_UNKNOWN, f"{cause}, so its outcome is unknown. {cure} {again}"
    )
    refusal.void_after = void_after
    return refusal
