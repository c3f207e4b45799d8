"""One shard's engine, settlement and clearing, joined by calls in place of a log."""

from sqlalchemy import StaticPool, create_engine, select

from tests.harness import restored, rulebook_of
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing import tables
from zaraba.clearing.service import ClearingService
from zaraba.gateway.actions.link import link_command
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import route
from zaraba.gateway.orders.parsing import Admission
from zaraba.matching.engine import Engine
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.commands import Clock, LoadRulebook, RestrictMembers, SwitchVersion
from zaraba.messages.events import Rejected
from zaraba.messages.snapshots import Position, Snapshot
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
        reached = Position(self._topic.name, self._sequence, self._sequence)
        self.clearing.ledger.save(Snapshot([reached], None, None))
        self.clearing.wants_snapshot = False
        for command in self.clearing.take_announcements():
            if isinstance(command, RestrictMembers):
                self.called = set(command.members)
            self._send(command)

    def rows(self, table):
        with self.database.connect() as db:
            return db.execute(select(tables.metadata.tables[table])).all()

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
        admission = Admission(self.venue, lambda trader, order_id: [])
        self._send(admission.admit("new", fields, self.time_ns, "r")[1])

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


def link_rows(fields):
    return [fields | {"member": fields[f"{side}er"], "side": side} for side in ("buy", "sell")]
