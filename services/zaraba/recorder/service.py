"""Follow one shard's events and alerts, and write them to the database in bulk."""

from __future__ import annotations

from datetime import tzinfo

from sqlalchemy import Connection

from zaraba.books.mirror import Mirror
from zaraba.bus.service import Outcome, Service
from zaraba.bus.snapshots import SnapshotStore
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.snapshots import GatewayState, RecorderState, Snapshot
from zaraba.order_reports.reporter import SERIALS_IN_EVENT, Reporter
from zaraba.recorder import alert_rows, report_rows
from zaraba.storage import tables
from zaraba.storage.database import Database
from zaraba.storage.scripts import IF_NEW, Script
from zaraba.storage.trail.rows import append_to_trail, remove_repeats

_IF_LATER = (
    "ON CONFLICT (shard) DO UPDATE SET serial = excluded.serial "
    "WHERE excluded.serial > recorded.serial"
)


class RecorderService(Service):
    def __init__(self, shard: str, zone: tzinfo, database: Database) -> None:
        super().__init__(f"recorder.{shard}", [Topic("events", shard), Topic("alerts", shard)])
        self._shard = shard
        self._zone = zone
        self._database = database
        self._mirror = Mirror()
        self._reporter = Reporter(shard, self._mirror)
        self._alerts: list[object] = []
        self._serial = -1  # Every report up to this one is written, or is in hand.

    def handle(self, delivery: Delivery) -> Outcome:
        if delivery.topic.kind == "events":
            self._reporter.apply_all(delivery.messages, delivery.sequence)
            self._serial = (delivery.sequence + len(delivery.messages)) * SERIALS_IN_EVENT - 1
        else:
            for number, alert in enumerate(delivery.messages, delivery.sequence + 1):
                self._alerts += alert_rows.alert_values(self._shard, number, alert, self._zone)
        self.wants_commit = True
        return Outcome()

    async def commit(self) -> None:
        values = report_rows.report_values(self._reporter.take_reports(), self._zone)
        alerts, self._alerts = self._alerts, []
        position = [self._shard, self._serial]

        def write(db: Connection) -> None:
            with Script(db) as script:
                append_to_trail(script, report_rows.COLUMNS, values)
                if values:
                    remove_repeats(script, self._shard)
                script.insert(tables.alerts, alert_rows.COLUMNS, alerts, IF_NEW)
                script.insert(tables.recorded, ("shard", "serial"), position, _IF_LATER)

        await self._database.write(write, insist=True)

    def save(self) -> RecorderState:
        return RecorderState(self._mirror.books.save(), self._reporter.save())

    def restore(self, state: RecorderState | GatewayState) -> None:
        self._mirror.restore(state.books)
        self._reporter.restore(state.filled_values)
        if isinstance(state, GatewayState):
            self._serial, self.wants_commit = state.last_serial, True


class RecorderSnapshots(SnapshotStore):
    """A recorder's store. In a market from before there were recorders, it begins as the gateway's.

    Such a gateway wrote the trail itself, up to its snapshot, so the log before that is not needed.
    """

    def __init__(self, own: SnapshotStore, gateways: SnapshotStore) -> None:
        self.every_messages = own.every_messages
        self._own = own
        self._gateways = gateways

    def load(self) -> Snapshot | None:
        if (snapshot := self._own.load()) is not None:
            return snapshot
        snapshot = self._gateways.load()
        read_alerts = snapshot and any(p.topic.startswith("alerts.") for p in snapshot.inputs)
        return snapshot if read_alerts else None

    def save(self, snapshot: Snapshot) -> None:
        self._own.save(snapshot)
        self.last_bytes = self._own.last_bytes
