"""The gateway's service on one shard: it follows the log, and tells whoever is listening."""

from __future__ import annotations

from collections import Counter, deque
from copy import copy

from zaraba import api
from zaraba.books.mirror import Mirror
from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.shards.fan_out import fan_out
from zaraba.gateway.shards.listeners import Listeners
from zaraba.gateway.shards.market_data import MarketData
from zaraba.messages import events as e
from zaraba.messages.commands import AccountSettings, Clearer, Limit
from zaraba.messages.snapshots import GatewayState, PastAnnouncement, Suspension
from zaraba.messages.values import (
    AnnouncementCause,
    AnnouncementKind,
    InstrumentKind,
    NoticeState,
    Reason,
)
from zaraba.order_reports.reporter import SERIALS_IN_EVENT, Reporter
from zaraba.rulebook.accounts import Owner, owner_of
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.instruments.symbols import market_reference

ANNOUNCEMENTS_KEPT = 200


class ShardView(Service):
    def __init__(self, shard: str, listeners: Listeners) -> None:
        inputs = [Topic("events", shard), Topic("implied", shard), Topic("prices", shard)]
        super().__init__(f"gateway.{shard}", inputs)
        self.shard = shard
        self.mirror = Mirror()
        self.reporter = Reporter(shard, self.mirror)
        self.market_data = MarketData(shard, self.mirror, listeners)
        self.suspensions: set[tuple[str, str]] = set()
        self.notices: list[e.Notice] = []  # Those that await an answer.
        self.applications: list[e.BlockApplication] = []
        self.accounts: dict[Owner, AccountSettings] = {}
        self.limits: dict[tuple[str, str, str, str], Limit] = {}
        self.clearers: list[Clearer] = []
        self._announcements: deque[PastAnnouncement] = deque(maxlen=ANNOUNCEMENTS_KEPT)
        self.rejects: Counter[Reason] = Counter()
        self.last_serial = -1  # No report so far has a higher one.
        self._restored_serial = -1
        self._listeners = listeners
        self._aliases: dict[str, str] | None = None  # Few use them, so they wait for the first.

    def handle(self, delivery: Delivery) -> Outcome:
        if delivery.topic.kind == "events":
            self._follow(delivery)
        else:
            is_quote = delivery.topic.kind == "implied"
            for message in delivery.messages:
                (self.market_data.note_quote if is_quote else self.market_data.note_prices)(message)
        self.market_data.publish_updates()
        return Outcome()

    def latest_serial(self, scope: Scope) -> int:
        """Return a serial that no report within a scope has passed so far."""
        latest = self.reporter.latest_serials
        names = scope.names or [trader for trader in latest if scope.sees(trader)]
        return max([self._restored_serial, *(latest.get(name, -1) for name in names)])

    def symbol_of(self, alias: str) -> str | None:
        """Return the listed symbol that has a market reference or an identification code."""
        if self._aliases is None:
            self._aliases = {}
            for book in self.mirror.books.by_symbol.values():
                _add_aliases(self._aliases, book.instrument)
        return self._aliases.get(alias)

    def period(self, contract: str) -> api.Period:
        now = self.market_data.periods[contract]
        return api.Period(contract, now.period, now.phase, now.trading_day)

    def announcements(self) -> list[api.Announcement]:
        return [self._describe(past) for past in self._announcements]

    def save(self) -> GatewayState:
        data = self.market_data
        return GatewayState(
            self.mirror.books.save(),
            self.reporter.save(),
            list(data.implied.values()),
            list(data.figures.values()),
            [latest for kinds in data.settlements.values() for latest in kinds.values()],
            list(data.periods.values()),
            [Suspension(*pair) for pair in sorted(self.suspensions)],
            list(self.notices),
            self.last_serial,
            [trade for trades in data.tape.values() for trade in trades],
            list(self.applications),
            list(self._announcements),
            list(self.accounts.values()),
            list(self.limits.values()),
            list(self.clearers),
        )

    def restore(self, state: GatewayState) -> None:
        data = self.market_data
        self.mirror.restore(state.books)
        self._listeners.note_books(self.shard, len(self.mirror.books.by_symbol))
        self.notices = list(state.notices)
        self.applications = list(state.applications)
        self.accounts = {owner_of(settings): settings for settings in state.accounts}
        self.limits = {_key_of(limit): limit for limit in state.limits}
        self.clearers = list(state.clearers)
        self._announcements = deque(state.announcements, ANNOUNCEMENTS_KEPT)
        self.last_serial = self._restored_serial = state.last_serial
        for trade in state.tape:
            data.tape[trade.instrument].append(trade)
        self.reporter.restore(state.filled_values)
        data.implied = {(quote.instrument, quote.side): quote for quote in state.implied}
        data.figures = {day.instrument: day for day in state.figures}
        data.periods = {period.contract: period for period in state.periods}
        for latest in state.settlements:
            data.settlements.setdefault(latest.instrument, {})[latest.kind] = latest
        self.suspensions = {(found.member, found.contract) for found in state.suspensions}

    def _follow(self, delivery: Delivery) -> None:
        events, first = delivery.messages, delivery.sequence
        for event in fan_out(events, first, self.reporter, self.market_data, self._listeners):
            if isinstance(event, e.Rejected):
                self.rejects[event.reason] += bool(event.action)
            elif isinstance(event, e.PeriodStarted):
                period = api.Period(event.contract, event.period, event.phase, event.trading_day)
                self._listeners.publish_period(period)
            elif isinstance(event, e.NoticeChanged):
                self._note_notice(event.notice)
            elif isinstance(event, e.ApplicationChanged):
                waiting = self.applications
                (waiting.append if event.is_waiting else waiting.remove)(event.application)
            elif isinstance(event, e.TradingDayMoved):
                self.notices = [_redated(notice, event) for notice in self.notices]
            elif isinstance(event, e.Announced):
                self._announce(event, first + next(n for n, x in enumerate(events) if x is event))
            elif isinstance(event, e.SuspensionChanged):
                change = self.suspensions.add if event.suspended else self.suspensions.discard
                change((event.member, event.contract))
            elif isinstance(event, e.InstrumentListed | e.InstrumentDelisted):
                self._note_listing(event)
            else:
                self._note_accounts(event)
        self.mirror.take_changed()
        self.last_serial = (first + len(events)) * SERIALS_IN_EVENT - 1

    def _note_accounts(self, event: e.Event) -> None:
        if isinstance(event, e.AccountChanged):
            self.accounts[owner_of(event.settings)] = event.settings
        elif isinstance(event, e.LimitChanged) and event.limit.amount:
            self.limits[_key_of(event.limit)] = event.limit
        elif isinstance(event, e.LimitChanged):
            self.limits.pop(_key_of(event.limit), None)
        elif isinstance(event, e.ClearersNamed):
            self.clearers = list(event.clearers)

    def _note_listing(self, event: e.InstrumentListed | e.InstrumentDelisted) -> None:
        self._listeners.note_books(self.shard, len(self.mirror.books.by_symbol))
        if self._aliases is None:
            return
        # A month that is defined again may have lost its code.
        if (
            isinstance(event, e.InstrumentDelisted)
            or event.instrument.kind is InstrumentKind.FUTURE
        ):
            self._aliases = None
        else:
            _add_aliases(self._aliases, event.instrument)

    def _announce(self, event: e.Announced, sequence: int) -> None:
        past = PastAnnouncement(
            sequence=sequence,
            time_ns=event.time_ns,
            kind=event.kind.value,
            cause=event.cause.value,
            contracts=event.contracts,
            instrument=event.instrument,
            day=event.day,
            text=event.text,
        )
        self._announcements.append(past)
        self._listeners.publish_announcement(self._describe(past))

    def _describe(self, past: PastAnnouncement) -> api.Announcement:
        return api.Announcement(
            id=f"{self.shard}.{past.sequence}",
            time_ns=past.time_ns,
            kind=AnnouncementKind(past.kind),
            cause=AnnouncementCause(past.cause),
            contracts=list(past.contracts),
            instrument=past.instrument,
            day=past.day,
            text=past.text,
        )

    def _note_notice(self, notice: e.Notice) -> None:
        def key(of: e.Notice) -> tuple[object, ...]:
            return of.trade_number, of.order_number, of.carrier, of.lots

        if notice.state is NoticeState.PENDING:
            self.notices.append(notice)
        else:
            self.notices.remove(next(old for old in self.notices if key(old) == key(notice)))


def _key_of(limit: Limit) -> tuple[str, str, str, str]:
    return limit.member, limit.customer, limit.contract, limit.setter


def _add_aliases(aliases: dict[str, str], instrument: e.Instrument) -> None:
    for alias in filter(None, (instrument.code, market_reference(instrument.symbol))):
        aliases.setdefault(alias, instrument.symbol)


def _redated(notice: e.Notice, moved: e.TradingDayMoved) -> e.Notice:
    if (contract_code(notice.instrument), notice.trading_day) != (moved.contract, moved.old_day):
        return notice
    redated = copy(notice)
    redated.trading_day = moved.new_day
    return redated
