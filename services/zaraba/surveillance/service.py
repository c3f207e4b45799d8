"""The surveillance service: follows a shard's events, and publishes alerts."""

from __future__ import annotations

from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.snapshots import SurveillanceState
from zaraba.surveillance.monitor import Monitor


class SurveillanceService(Service):
    def __init__(self, shard: str) -> None:
        super().__init__(f"surveillance.{shard}", [Topic("events", shard)], Topic("alerts", shard))
        self._monitor = Monitor()

    def handle(self, delivery: Delivery) -> Outcome:
        return Outcome(self._monitor.follow(delivery.messages, delivery.sequence))

    def save(self) -> SurveillanceState:
        return self._monitor.save()

    def restore(self, state: SurveillanceState) -> None:
        self._monitor.restore(state)
