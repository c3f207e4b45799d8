"""Write events to the ledger in one transaction with the log positions that they came from."""

from __future__ import annotations

from collections import defaultdict

from sqlalchemy import Connection, Engine, select

from zaraba.bus.log import UnavailableError
from zaraba.bus.snapshots import SnapshotStore
from zaraba.clearing.bookkeeper import Bookkeeper
from zaraba.clearing.margin.review import Booked, last_restriction, review_calls
from zaraba.clearing.tables import log_positions
from zaraba.messages.commands import Command
from zaraba.messages.events import Event
from zaraba.messages.snapshots import Position, Snapshot
from zaraba.storage.sql import storage_errors, take_turn, upsert


class LedgerStore(SnapshotStore):
    """Stand in for a snapshot store: saving books the waiting events with their log positions."""

    every_messages = 1

    def __init__(self, database: Engine) -> None:
        self._database = database
        self.unbooked: dict[str, list[tuple[int, Event]]] = defaultdict(list)
        self.unsent: list[Command] = []
        self._booked: dict[str, Position] = {}

    def load(self) -> Snapshot:
        with storage_errors(), self._database.connect() as db:
            # The last run may have died after deciding on a restriction and before sending it.
            last = last_restriction(db)
            self.unsent = [last] if last else []
            self._booked = booked_positions(db)
        return Snapshot(inputs=list(self._booked.values()), output=None, state=None)

    def save(self, snapshot: Snapshot) -> None:
        reached = [
            {
                "topic": p.topic,
                "next_offset": p.offset,
                "next_sequence": p.sequence,
                "checksum": p.checksum,
            }
            for p in snapshot.inputs
        ]
        unbooked, self.unbooked = self.unbooked, defaultdict(list)
        with storage_errors(), self._database.begin() as db:
            take_turn(db, "clearing")
            if booked_positions(db) != self._booked:
                raise UnavailableError("Another clearing process has written to the ledger.")
            upsert(db, log_positions, reached)
            keepers = [
                (Bookkeeper(db, shard), events) for shard, events in unbooked.items() if events
            ]
            for keeper, events in keepers:
                keeper.apply(events)
            changed = [k for k, _ in keepers if k.moved_money or k.margins.needs_review]
            cause = sum(position.sequence for position in snapshot.inputs)
            restriction = review_calls(db, _summary(changed, cause)) if changed else None
        self.unsent = [restriction] if restriction else self.unsent
        self._booked |= {position.topic: position for position in snapshot.inputs}


def _summary(keepers: list[Bookkeeper], cause: int) -> Booked:
    return Booked(
        cause=cause,
        time_ns=max(keeper.margins.time_ns for keeper in keepers),
        payers={member for keeper in keepers for member in keeper.payers},
        collateral={k: v for keeper in keepers for k, v in keeper.margins.collateral.items()},
    )


def booked_positions(db: Connection) -> dict[str, Position]:
    return {
        row.topic: Position(
            topic=row.topic,
            offset=row.next_offset,
            sequence=row.next_sequence,
            checksum=row.checksum,
        )
        for row in db.execute(select(log_positions))
    }
