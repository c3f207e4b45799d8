"""What a service is: a deterministic state machine that a Runner feeds from the log."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

from zaraba.bus.log import LogError
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.binary import Record
from zaraba.messages.commands import Command


class ServiceFault(LogError):
    """A record has tripped a bug in a service, which cannot go on."""


class Outcome(NamedTuple):
    messages: Sequence[Record] = ()
    # For the shard, with the messages. They may arrive twice, so each names its cause.
    feedback: Sequence[Command] = ()


class Service(ABC):
    def __init__(self, name: str, inputs: list[Topic], output: Topic | None = None) -> None:
        self.name = name
        self.inputs = inputs
        self.output = output
        self.wants_snapshot = False  # Set it to have one taken before it is due.
        self.wants_commit = False  # Set it to have `commit` called, once the input is durable.

    @abstractmethod
    def handle(self, delivery: Delivery) -> Outcome: ...

    async def commit(self) -> None:
        """Finish what `handle` began outside the log. No snapshot is taken before it returns."""
        return

    def take_announcements(self) -> Sequence[Command]:
        """Hand over commands for every shard that it follows. Its state was saved first."""
        return ()

    def save(self) -> Any:
        """Return the state for a snapshot, or None if the service keeps it elsewhere."""
        return None

    def restore(self, state: Any) -> None:
        assert state is None, f"{self.name} was given another service's snapshot"
