"""The gateway's service on one shard: it follows the log, and tells whoever is listening."""

from __future__ import annotations

import asyncio
from datetime import tzinfo

from zaraba import api
from zaraba.books.mirror import Mirror
from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, published_by
from zaraba.gateway.shards.listeners import Listeners
from zaraba.gateway.shards.market_data import MarketData
from zaraba.gateway.shards.order_reports import SERIALS_IN_EVENT, Reporter
from zaraba.gateway.store.alerts import Alerts
from zaraba.gateway.store.audit import Audit
from zaraba.messages import events as e
from zaraba.messages.snapshots import FilledValue, GatewayState, Suspension
from zaraba.messages.values import NoticeState

_ANSWERS = (
    e.OrderAccepted,
    e.OrderRevised,
    e.OrderCancelled,
    e.OrdersPulled,
    e.Pinged,
    e.Rejected,
    e.ActionApplied,
)


class ShardView(Service):
    def __init__(
        self, shard: str, zone: tzinfo, audit: Audit, alerts: Alerts, listeners: Listeners
    ) -> None:
        super().__init__(f"gateway.{shard}", published_by(shard))
        self.shard = shard
        self.mirror = Mirror()
        self.reporter = Reporter(shard, self.mirror, zone)
        self.market_data = MarketData(shard, self.mirror)
        self.suspensions: set[tuple[str, str]] = set()
        self.notices: list[e.Notice] = []  # Those that await an answer.
        self.applications: list[e.BlockApplication] = []
        self.last_serial = -1  # No report so far has a higher one.
        self._audit = audit
        self._alerts = alerts
        self._listeners = listeners
        self._recording: list[asyncio.Future[None]] = []

    def handle(self, delivery: Delivery) -> Outcome:
        if delivery.topic.kind == "events":
            self._follow(delivery)
        elif delivery.topic.kind == "alerts":
            saving = self._alerts.record(self.shard, delivery.sequence, delivery.messages)
            self._recording.append(saving)
        else:
            is_quote = delivery.topic.kind == "implied"
            for message in delivery.messages:
                (self.market_data.note_quote if is_quote else self.market_data.note_prices)(message)
        for book, update in self.market_data.take_updates():
            self._listeners.publish_update(book, update)
        return Outcome()

    async def commit(self) -> None:
        recording, self._recording = self._recording, []
        await asyncio.gather(*recording)

    def period(self, contract: str) -> api.Period:
        now = self.market_data.periods[contract]
        return api.Period(contract, now.period, now.phase, now.trading_day)

    def save(self) -> GatewayState:
        data = self.market_data
        return GatewayState(
            self.mirror.books.save(),
            [FilledValue(n, str(value)) for n, value in self.reporter.filled_values.items()],
            list(data.implied.values()),
            list(data.figures.values()),
            [latest for kinds in data.settlements.values() for latest in kinds.values()],
            list(data.periods.values()),
            [Suspension(*pair) for pair in sorted(self.suspensions)],
            list(self.notices),
            self.last_serial,
            [trade for trades in data.tape.values() for trade in trades],
            list(self.applications),
        )

    def restore(self, state: GatewayState) -> None:
        data = self.market_data
        self.mirror.restore(state.books)
        self.notices = list(state.notices)
        self.applications = list(state.applications)
        self.last_serial = state.last_serial
        for trade in state.tape:
            data.tape[trade.instrument].append(trade)
        self.reporter.filled_values = {v.order_number: int(v.value) for v in state.filled_values}
        data.implied = {(quote.instrument, quote.side): quote for quote in state.implied}
        data.figures = {day.instrument: day for day in state.figures}
        data.periods = {period.contract: period for period in state.periods}
        for latest in state.settlements:
            data.settlements.setdefault(latest.instrument, {})[latest.kind] = latest
        self.suspensions = {(found.member, found.contract) for found in state.suspensions}

    def _follow(self, delivery: Delivery) -> None:
        reports: list[api.Report] = []
        answers = []
        for sequence, event in enumerate(delivery.messages, delivery.sequence):
            self.market_data.before(event)
            if isinstance(event, _ANSWERS) and self._listeners.awaits(event.request):
                answers.append((event, len(reports)))
            reports += self.reporter.apply(event, sequence)
            if isinstance(event, e.PeriodStarted):
                self._listeners.publish_period(self.period(event.contract))
            elif isinstance(event, e.NoticeChanged):
                self._note_notice(event.notice)
            elif isinstance(event, e.ApplicationChanged):
                waiting = self.applications
                (waiting.append if event.is_waiting else waiting.remove)(event.application)
            elif isinstance(event, e.SuspensionChanged):
                change = self.suspensions.add if event.suspended else self.suspensions.discard
                change((event.member, event.contract))
        self.mirror.take_changed()
        self.last_serial = (delivery.sequence + len(delivery.messages)) * SERIALS_IN_EVENT - 1
        if reports:
            # Queued first, so that a listener who reads the trail next finds these in it.
            self._recording.append(self._audit.record(reports))
            self._listeners.publish_reports(reports)
        for event, first in answers:
            self._listeners.answer(event.request, event, reports[first:])

    def _note_notice(self, notice: e.Notice) -> None:
        def key(of: e.Notice) -> tuple[object, ...]:
            return of.trade_number, of.order_number, of.carrier, of.lots

        if notice.state is NoticeState.PENDING:
            self.notices.append(notice)
        else:
            self.notices.remove(next(old for old in self.notices if key(old) == key(notice)))
