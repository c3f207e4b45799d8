"""Follow a shard's trades, and publish its outrights' settlement prices when they fall due."""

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
                        time_ns=event.time_ns,
                        contract=event.contract,
                        kind=event.kind,
                        day=event.day,
                        cause=cause,
                        prices=event.prices,
                    )
                )
            for part, settled in enumerate(self._price(event)):
                messages.append(
                    SettlementPrices(
                        time_ns=event.time_ns,
                        contract=settled.contract,
                        kind=settled.kind,
                        day=settled.day,
                        cause=cause,
                        prices=settled.prices,
                    )
                )
                # One event can correct both the daily and the closing price. The shard drops a
                # cause that it has seen, so each event owns two.
                assert part < 2, "a third price would take the next event's cause"
                feedback.append(
                    SettlePrices(
                        time_ns=event.time_ns,
                        request="",
                        cause=2 * cause + part,
                        contract=settled.contract,
                        kind=settled.kind,
                        day=settled.day,
                        sets_reference=settled.sets_reference,
                        prices=settled.prices,
                        complete=settled.complete,
                    )
                )
        return Outcome(messages, feedback)

    def save(self) -> SettlementState:
        history = self._history
        outrights, days = list(history.outrights.values()), list(self._pricer.days.values())
        return SettlementState(
            venue=history.venue_text,
            outrights=outrights,
            books=history.mirror.books.save(),
            days=days,
        )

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
