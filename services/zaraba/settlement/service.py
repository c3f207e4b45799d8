"""Follow a shard's trades, and publish its outrights' settlement prices when they fall due."""

from __future__ import annotations

from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.commands import Command, SettlePrices
from zaraba.messages.events import (
    Event,
    InstrumentListed,
    PeriodStarted,
    PhaseChanged,
    PriceOverridden,
    PricesDue,
    PricesSettled,
    ReferenceSet,
    TradeInvalidated,
    TradingDayMoved,
    VersionSwitched,
)
from zaraba.messages.prices import SettlementPrices
from zaraba.messages.snapshots import KeptPrice, SettlementState
from zaraba.messages.values import PriceKind
from zaraba.settlement.first_version import FirstPricer
from zaraba.settlement.history import History
from zaraba.settlement.pricing import Days, Pricer, Settled

# One event can correct many prices. The shard drops a cause that it has seen, so each event owns
# this many, by version.
_CAUSES_IN_EVENT = {1: 2, 2: 10_000}
_FREQUENT = (PeriodStarted, PhaseChanged, InstrumentListed, ReferenceSet)  # None moves a price.


class SettlementService(Service):
    def __init__(self, shard: str) -> None:
        super().__init__(f"settlement.{shard}", [Topic("events", shard)], Topic("prices", shard))
        self._history = History()
        self._days: Days = {}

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
            for part, settled in enumerate(self._price(event, cause)):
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
                causes = _CAUSES_IN_EVENT[min(2, self._history.version)]
                assert part < causes, "this price would take the next event's cause"
                feedback.append(
                    SettlePrices(
                        time_ns=event.time_ns,
                        request="",
                        cause=causes * cause + part,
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
        outrights, days = list(history.outrights.values()), list(self._days.values())
        return SettlementState(
            venue=history.venue_text,
            outrights=outrights,
            books=history.mirror.books.save(),
            days=days,
            version=history.version,
            bases=[KeptPrice(*pair) for pair in history.bases.items()],
        )

    def restore(self, state: SettlementState) -> None:
        self._history.version = state.version
        self._history.bases = {kept.name: kept.price for kept in state.bases}
        self._history.venue_text = state.venue
        self._history.outrights = {
            outright.instrument.symbol: outright for outright in state.outrights
        }
        self._history.mirror.restore(state.books)
        self._days = {(day.contract, day.kind): day for day in state.days}

    def _price(self, event: Event, cause: int) -> list[Settled]:
        if isinstance(event, _FREQUENT):
            return []
        old = FirstPricer(self._history, self._days)
        pricer = Pricer(self._history, self._days, old.prices)
        first = old if self._history.version < 2 else None
        if isinstance(event, PricesDue):
            return [first.settle(event) if first else pricer.settle(event, cause)]
        if isinstance(event, PriceOverridden):
            return (first or pricer).override(event)
        if isinstance(event, TradeInvalidated):
            return (first or pricer).leave_out(event)
        if isinstance(event, PricesSettled) and event.kind is PriceKind.FINAL:
            return pricer.close_late(event)
        if isinstance(event, TradingDayMoved):
            pricer.move_day(event)
        elif isinstance(event, VersionSwitched) and event.version == 2:
            pricer.take_over()
        return []
