"""Put commands on the log and wait for the shards' answers. A failure is never silent."""

from __future__ import annotations

import asyncio
import secrets
import time
from collections.abc import Mapping, Sequence

from zaraba.bus.log import Log, LogError
from zaraba.bus.topics import Topic, pack
from zaraba.gateway.shards.listeners import Answer, Listeners
from zaraba.messages.commands import Command
from zaraba.messages.events import Event, Rejected
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

ANSWER_SECONDS = 5.0
# After a failed append, a plain refusal serves a trader better than one more unknown outcome.
REST_SECONDS = 1.0


class Dispatcher:
    def __init__(self, log: Log, listeners: Listeners) -> None:
        self._log = log
        self._listeners = listeners
        self._resting_until = 0.0
        self.silent: set[str] = set()  # Shards that did not answer the Pulse.

    def check_available(self) -> None:
        if time.monotonic() < self._resting_until:
            cause = "The exchange's log cannot be reached, so nothing was sent. Try again shortly."
            raise Refusal(Reason.UNAVAILABLE, cause)

    def check_answering(self, shard: str) -> None:
        if shard in self.silent:
            cause = f"Shard {shard} is not answering, so nothing was sent. Try again shortly."
            raise Refusal(Reason.UNAVAILABLE, cause)

    async def send(self, commands: Mapping[str, Sequence[Command]]) -> None:
        """Return once each shard's commands are durable."""
        topics = {Topic("commands", shard): batch for shard, batch in commands.items()}
        try:
            async with asyncio.timeout(ANSWER_SECONDS):
                await asyncio.gather(
                    *(self._log.append(t.name, pack(t, b)) for t, b in topics.items())
                )
        except (LogError, TimeoutError) as error:
            self._resting_until = time.monotonic() + REST_SECONDS
            raise unknown_outcome("The exchange's log did not confirm the request") from error

    async def ask(self, shards: Sequence[str], command: Command) -> list[Answer]:
        """Each shard's answer. Raises a shard's refusal."""
        answers = await self.gather(shards, command)
        for event, _ in answers:
            check_answer(event)
        return answers

    async def gather(
        self, shards: Sequence[str], command: Command, even_if_resting: bool = False
    ) -> list[Answer]:
        if not even_if_resting:
            self.check_available()
        with self._listeners.expecting(command.request) as queue:
            await self.send({shard: [command] for shard in shards})
            try:
                async with asyncio.timeout(ANSWER_SECONDS):
                    answers = [await queue.get() for _ in shards]
            except TimeoutError:
                raise unknown_outcome("The request is in the log but has no answer yet") from None
        return answers


def check_answer(event: Event) -> None:
    if isinstance(event, Rejected):
        raise ShardRefusal(event.reason, event.message)


class ShardRefusal(Refusal):
    """One that is on the log already."""


def new_request() -> str:
    return f"api:{secrets.token_urlsafe(9)}"


def unknown_outcome(cause: str) -> Refusal:
    cure = (
        "It may still take effect, so check first. Only an order is safe to resend, "
        "with the same id."
    )
    return Refusal(Reason.OUTCOME_UNKNOWN, f"{cause}, so its outcome is unknown. {cure}")
