"""Write events to the ledger in one transaction with the log positions that they came from."""

from __future__ import annotations

from collections import defaultdict

from sqlalchemy import Connection, Engine, select

from zaraba.bus.log import UnavailableError
from zaraba.bus.snapshots import SnapshotStore
from zaraba.clearing.bookkeeper import Bookkeeper
from zaraba.clearing.margin.calls import members_with_unmet_calls
from zaraba.clearing.tables import contracts, log_positions, settings
from zaraba.messages.commands import Command, RestrictMembers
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
            cause, members = _restriction(db)
            # The last run may have died after deciding on a restriction and before sending it.
            self.unsent = (
                [RestrictMembers(time_ns=0, request="", cause=cause, members=members)]
                if cause
                else []
            )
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
            if any(keeper.moved_money for keeper, _ in keepers):
                cause = sum(position.sequence for position in snapshot.inputs)
                self._review_calls(db, cause, {m for keeper, _ in keepers for m in keeper.payers})
        self._booked |= {position.topic: position for position in snapshot.inputs}

    def _review_calls(self, db: Connection, cause: int, payers: set[str]) -> None:
        """Decide again which members have unmet margin calls, and queue any change for the shards.

        A gain in one contract may cover a loss in another, so while one has yet to settle a day
        that another has, the only change is that a member who has paid its call is freed.
        """
        members, before = members_with_unmet_calls(db), _restriction(db)[1]
        if _is_settling(db):
            members = [member for member in before if member in members or member not in payers]
        if members != before:
            upsert(db, settings, [{"name": "restriction", "value": [cause, members]}])
            self.unsent = [RestrictMembers(time_ns=0, request="", cause=cause, members=members)]


def _is_settling(db: Connection) -> bool:
    """A contract that was closed for a holiday on the latest settled day holds nothing up."""
    rows = db.execute(select(contracts).where(contracts.c.settled_day.is_not(None))).all()
    latest = max((row.settled_day for row in rows), default=None)
    return any(
        row.settled_day < (row.ended_day or row.settled_day)
        or (row.settled_day < latest and row.trading_day <= latest)
        for row in rows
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


def _restriction(db: Connection) -> tuple[int, list[str]]:
    cause, members = db.scalar(select(settings.c.value).filter_by(name="restriction")) or (0, [])
    return cause, members
