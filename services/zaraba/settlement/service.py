"""The settlement service: follows a shard's trades, and prices its outrights when they fall due."""

from __future__ import annotations

from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.commands import Command, SettlePrices
from zaraba.messages.events import (
    Event,
    PriceOverridden,
    PricesDue,
    PricesSettled,
    TradeInvalidated,
)
from zaraba.messages.prices import SettlementPrices
from zaraba.messages.snapshots import SettlementState
from zaraba.messages.values import PriceKind
from zaraba.settlement.history import History
from zaraba.settlement.pricing import Pricer, Settled


class SettlementService(Service):
    def __init__(self, shard: str) -> None:
        super().__init__(f"settlement.{shard}", [Topic("events", shard)], Topic("prices", shard))
        self._history = History()
        self._pricer = Pricer(self._history)

    def handle(self, delivery: Delivery) -> Outcome:
        messages = []
        feedback: list[Command] = []
        for cause, event in self._history.follow(delivery.messages, delivery.sequence):
            if isinstance(event, PricesSettled) and event.kind is PriceKind.FINAL:
                messages.append(
                    SettlementPrices(
                        event.time_ns, event.contract, event.kind, event.day, cause, event.prices
                    )
                )
            for part, settled in enumerate(self._price(event)):
                subject = settled.contract, settled.kind, settled.day
                messages.append(SettlementPrices(event.time_ns, *subject, cause, settled.prices))
                terms = settled.sets_reference, settled.prices, settled.complete
                # One event can correct two kinds of price, and the shard drops a number it has
                # seen.
                feedback.append(SettlePrices(event.time_ns, "", 2 * cause + part, *subject, *terms))
        return Outcome(messages, feedback)

    def save(self) -> SettlementState:
        history = self._history
        outrights, days = list(history.outrights.values()), list(self._pricer.days.values())
        return SettlementState(history.venue_text, outrights, history.mirror.books.save(), days)

    def restore(self, state: SettlementState) -> None:
        self._history.venue_text = state.venue
        self._history.outrights = {
            outright.instrument.symbol: outright for outright in state.outrights
        }
        self._history.mirror.restore(state.books)
        self._pricer.days = {(day.contract, day.kind): day for day in state.days}

    def _price(self, event: Event) -> list[Settled]:
        if isinstance(event, PricesDue):
            return [self._pricer.settle(event)]
        if isinstance(event, PriceOverridden):
            return self._pricer.override(event)
        if isinstance(event, PricesSettled) and event.kind is PriceKind.FINAL:
            return self._pricer.close_late(event)
        return self._pricer.leave_out(event) if isinstance(event, TradeInvalidated) else []
