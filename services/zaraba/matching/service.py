"""The shard service: one engine between commands.SHARD and events.SHARD."""

from __future__ import annotations

from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.matching.engine import Engine
from zaraba.messages.events import Rejected
from zaraba.messages.snapshots import ShardState
from zaraba.messages.values import Reason
from zaraba.rulebook.calendars import Rulebook


class MatchingService(Service):
    def __init__(self, shard: str) -> None:
        super().__init__(f"matching.{shard}", [Topic("commands", shard)], Topic("events", shard))
        self.shard = shard
        self.engine = Engine(shard)

    @property
    def next_timer_ns(self) -> int:
        """When the shard next needs a Clock command."""
        return self.engine.shard.next_timer_ns

    @property
    def awaits_clock(self) -> bool:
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
            return Outcome([Rejected(now_ns, "", "", "", Reason.INVALID, delivery.damage)])
        return Outcome(self.engine.handle(delivery.messages))

    def save(self) -> ShardState:
        return self.engine.save()

    def restore(self, state: ShardState) -> None:
        self.engine = Engine(self.shard, state)
