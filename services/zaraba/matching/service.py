"""Run one engine as a service that reads commands.SHARD and writes events.SHARD."""

from __future__ import annotations

from collections.abc import Iterable

from zaraba.bus.service import Outcome, Service, ServiceFault
from zaraba.bus.topics import Delivery, Topic
from zaraba.matching.engine import Engine
from zaraba.messages.codec import UnknownSchemaError
from zaraba.messages.commands import Clock, Command, SettlePrices
from zaraba.messages.events import Event, PricesDue, PricesSettled, Rejected
from zaraba.messages.exclusions import CommandExcluded
from zaraba.messages.snapshots import ShardState
from zaraba.messages.values import PriceKind, Reason
from zaraba.rulebook.calendar.business_days import Rulebook


class CommandFault(ServiceFault):
    """A logged command has tripped a bug, and will again at every start."""

    def __init__(self, delivery: Delivery, place: int, error: Exception) -> None:
        self.offset, self.place = delivery.offset, place
        self.command: Command = delivery.messages[place]
        shard, kind = delivery.topic.shard, type(self.command).__name__
        super().__init__(
            f"Shard {shard} stopped on the {kind} at offset {self.offset} of "
            f"{delivery.topic.name}: {error!r}. To go on without that command, run "
            f"`zaraba exclude --shard {shard} --offset {self.offset}`."
        )


class MatchingService(Service):
    def __init__(self, shard: str, exclusions: Iterable[CommandExcluded] = ()) -> None:
        super().__init__(f"matching.{shard}", [Topic("commands", shard)], Topic("events", shard))
        self.shard = shard
        self.engine = Engine(shard)
        self._excluded: dict[int, list[int]] = {}  # Places in a record, by its offset.
        for exclusion in exclusions:
            if exclusion.shard == shard:
                self._excluded.setdefault(exclusion.offset, []).append(exclusion.place)
        # The prices that the shard has asked for, and that settlement has not yet returned.
        self.prices_due: set[tuple[str, PriceKind]] = set()

    @property
    def next_timer_ns(self) -> int:
        """Return the time at which the shard next needs a Clock command."""
        return self.engine.shard.next_timer_ns

    @property
    def awaits_clock(self) -> bool:
        """Say whether the time has reached its horizon, so that only a Clock can move it."""
        shard = self.engine.shard
        return shard.loaded is not None and shard.horizon_ns <= shard.time_ns

    def has_rules(self, rulebook: Rulebook) -> bool:
        loaded = self.engine.shard.loaded
        return loaded is not None and (loaded.text, loaded.holidays) == (
            rulebook.text,
            rulebook.holidays,
        )

    def handle(self, delivery: Delivery) -> Outcome:
        if delivery.damage:
            now_ns = self.engine.shard.time_ns
            return Outcome(
                [
                    Rejected(
                        time_ns=now_ns,
                        request="",
                        trader="",
                        order_id="",
                        reason=Reason.INVALID,
                        message=delivery.damage,
                    )
                ]
            )
        version = self.engine.shard.version
        excluded = self._excluded.get(delivery.offset)
        try:
            events = self.engine.handle(delivery.messages, delivery.appended_ns, excluded)
        except UnknownSchemaError:
            raise
        except Exception as error:
            raise CommandFault(delivery, self.engine.place, error) from error
        self.wants_snapshot |= self.engine.shard.version != version
        if isinstance(next(iter(delivery.messages), None), Clock | SettlePrices):
            self._note_prices(events)
        return Outcome(events)

    def save(self) -> ShardState:
        return self.engine.save()

    def restore(self, state: ShardState) -> None:
        self.engine = Engine(self.shard, state)

    def _note_prices(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, PricesDue):
                self.prices_due.add((event.contract, event.kind))
            elif isinstance(event, PricesSettled):
                self.prices_due.discard((event.contract, event.kind))
