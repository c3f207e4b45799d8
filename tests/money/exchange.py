"""One shard's engine, settlement and clearing, joined by calls in place of a log."""

from fractions import Fraction

from sqlalchemy import StaticPool, create_engine, select

from tests.harness import restored, rulebook_of
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing import tables
from zaraba.clearing.reports.members import HEADERS, Reports
from zaraba.clearing.service import ClearingService
from zaraba.gateway.actions.link import link_command
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import route
from zaraba.gateway.orders.parsing import Admission
from zaraba.matching.engine import Engine
from zaraba.matching.risk.limits import measure_limits
from zaraba.matching.sessions.listing import find_book
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.commands import (
    Batch,
    Clock,
    Limit,
    LoadRulebook,
    MeasureLimits,
    RestrictMembers,
    SwitchVersion,
)
from zaraba.messages.events import Rejected
from zaraba.messages.snapshots import Position, Snapshot
from zaraba.messages.values import BatchKind, Setter
from zaraba.rulebook.calendar.times import NEVER_NS, parse_time
from zaraba.rulebook.errors import Refusal
from zaraba.settlement.service import SettlementService


class Exchange:
    def __init__(self, scene):
        self.scene = scene
        self.rulebook = rulebook_of(scene.text())
        self.venue = self.rulebook.venue
        self.time_ns = parse_time(f"{scene.first_day}T07:50", self.venue.zone)
        self.database = create_engine("sqlite://", poolclass=StaticPool)
        tables.metadata.create_all(self.database)
        self.engine = Engine(scene.shard)
        self.settlement = SettlementService(scene.shard)
        self.clearing = ClearingService([scene.shard], self.database, defers_trades=True)
        self.called = set()  # The members whose margin calls clearing has told the shard of.
        self._topic = Topic("events", scene.shard)
        self._has_collateral = False
        self._legs = {}
        self._rows = {}
        self._sequence = 1
        self._events = []

    def do(self, action, fields):
        """Return the events that follow from an action, and why it was refused, if it was."""
        self._events, refusal = [], ""
        try:
            getattr(self, f"_{action}", lambda fields: self._act(action, fields))(fields)
        except Refusal as error:
            refusal = error.message
        # Until there is collateral there are no calls, so booking can wait for the next check.
        self._has_collateral |= action == "collateral"
        if self.clearing.wants_snapshot and self._has_collateral:
            self.book()
        refusals = [event.message for event in self._events if isinstance(event, Rejected)]
        return self._events, refusal or "".join(refusals[:1])

    def book(self):
        self._rows.clear()
        reached = Position(self._topic.name, self._sequence, self._sequence)
        self.clearing.ledger.save(Snapshot([reached], None, None))
        self.clearing.wants_snapshot = False
        for command in self.clearing.take_announcements():
            if isinstance(command, RestrictMembers):
                self.called = set(command.members)
            self._send(command)

    def rows(self, table):
        """Many checks read the same table, and it changes only when events are booked."""
        if table not in self._rows:
            with self.database.connect() as db:
                self._rows[table] = db.execute(select(tables.metadata.tables[table])).all()
        return self._rows[table]

    def report(self, name):
        if (key := f"{name} report") not in self._rows:
            with self.database.connect() as db:
                rows = getattr(Reports(db, self.venue, self.venue.clearing_member), name)()
                columns = HEADERS[name].split(",")
                self._rows[key] = [dict(zip(columns, row, strict=True)) for row in rows]
        return self._rows[key]

    def used(self, scopes):
        """Ask the shard what is used of these limits. Nothing else needs to hear the answer."""
        limits = [Limit(*scope, Setter.EXCHANGE, "") for scope in scopes]
        results = measure_limits(
            self.engine.shard, MeasureLimits(self.time_ns, "r", limits)
        ).results
        return {scope: Fraction(one.value) for scope, one in zip(scopes, results, strict=True)}

    def legs(self, symbol):
        if ":" not in symbol:
            return [(symbol, 1)]
        if symbol not in self._legs:
            self._legs[symbol] = find_book(self.engine.shard, symbol).instrument.legs
        return [(leg.instrument, leg.ratio) for leg in self._legs[symbol]]

    def _open(self, fields):
        self._send(SwitchVersion(0, "", 2))
        self._venue({})
        self._send(Clock(self.time_ns, "", NEVER_NS))

    def _venue(self, fields):
        text = self.scene.text(fields.get("position_limit"))
        self._send(LoadRulebook(self.time_ns, "r", text, self.rulebook.holidays))

    def _at(self, fields):
        """Stop at each of the shard's timers on the way, as the live clock does."""
        target_ns = parse_time(fields["time"], self.venue.zone)
        while self.time_ns < target_ns:
            self.time_ns = min(target_ns, max(self.time_ns + 1, self.engine.shard.next_timer_ns))
            self._send(Clock(self.time_ns, "", NEVER_NS))

    def _restart(self, fields):
        self.book()
        self.engine = restored(self.engine)
        saved = SNAPSHOTS.encode(Snapshot([], None, self.settlement.save()))
        self.settlement = SettlementService(self.scene.shard)
        self.settlement.restore(SNAPSHOTS.decode(saved).state)
        self.clearing = ClearingService([self.scene.shard], self.database, defers_trades=True)
        self.clearing.ledger.load()
        self.book()

    def _new(self, fields):
        self._send(self._admitted("new", fields))

    def _revise(self, fields):
        self._send(self._admitted("revise", fields))

    def _cancel(self, fields):
        self._send(self._admitted("cancel", fields))

    def _contingent(self, fields):
        orders = [self._admitted("contingent", row) for row in batch_rows(fields)]
        self._send(Batch(self.time_ns, "r", fields["trader"], BatchKind.CONTINGENT, orders, [], []))

    def _quote(self, fields):
        orders = [self._admitted("quote", fields)]
        self._send(Batch(self.time_ns, "r", fields["trader"], BatchKind.QUOTE, orders, [], []))

    def _admitted(self, action, fields):
        admission = Admission(self.venue, lambda trader, order_id: [])
        return admission.admit(action, fields, self.time_ns, "r")[1]

    def _link(self, fields):
        self._send(link_command(self.venue, link_rows(fields), self.time_ns, "r")[1])

    def _act(self, action, fields):
        self._send(route(action, Request(self.venue, fields, self.time_ns, "r"))[1])

    def _send(self, *commands):
        while commands:
            events = self.engine.handle(list(commands))
            delivery = Delivery(self._topic, self._sequence, events)
            self._sequence += len(events)
            self._events += events
            self.clearing.handle(delivery)
            commands = self.settlement.handle(delivery).feedback


def batch_rows(fields):
    names = "id", "instrument", "side", "qty", "price"
    orders = fields["orders"].split(";")
    return [fields | dict(zip(names, order.split(","), strict=True)) for order in orders]


def link_rows(fields):
    return [fields | {"member": fields[f"{side}er"], "side": side} for side in ("buy", "sell")]
