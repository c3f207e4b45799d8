"""Write events to the ledger in one transaction with the log positions that they came from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby

from sqlalchemy import Connection, Engine, select

from zaraba.bus.log import UnavailableError
from zaraba.bus.snapshots import SnapshotStore
from zaraba.clearing.bookkeeper import Bookkeeper, is_auto_offset
from zaraba.clearing.margin.review import Booked, last_restriction, review_calls
from zaraba.clearing.tables import log_positions
from zaraba.messages.commands import Command
from zaraba.messages.events import Event, InstrumentListed, Traded
from zaraba.messages.snapshots import Position, Snapshot
from zaraba.storage.sql import storage_errors, take_turn, upsert

_TRADING = (Traded, InstrumentListed)
_Events = list[tuple[int, Event]]


class LedgerStore(SnapshotStore):
    """Stand in for a snapshot store: saving books the waiting events with their log positions."""

    every_messages = 1

    def __init__(self, database: Engine) -> None:
        self._database = database
        self.unbooked: dict[str, _Events] = defaultdict(list)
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
            cause = sum(position.sequence for position in snapshot.inputs)
            restriction = _book(db, unbooked, cause)
        self.unsent = [restriction] if restriction else self.unsent
        self._booked |= {position.topic: position for position in snapshot.inputs}


def _book(db: Connection, unbooked: Mapping[str, _Events], cause: int) -> Command | None:
    """Review the calls after each moment, so that no deadline depends on the size of a batch."""
    keepers = {shard: Bookkeeper(db, shard) for shard, events in unbooked.items() if events}
    runs = [(t, shard, run) for shard in keepers for t, run in _runs(unbooked[shard])]
    restriction = None
    for time_ns, moment in groupby(sorted(runs, key=lambda run: run[:2]), lambda run: run[0]):
        for _, shard, events in moment:
            keepers[shard].apply(events)
        changed = [k for k in keepers.values() if k.moved_money or k.margins.needs_review]
        if changed:
            payers = {member for keeper in changed for member in keeper.payers}
            paid = {key: paid for k in changed for key, paid in k.margins.collateral.items()}
            restriction = review_calls(db, Booked(cause, time_ns, payers, paid)) or restriction
        for keeper in changed:
            keeper.moved_money = keeper.margins.needs_review = False
            keeper.payers.clear()
            keeper.margins.collateral.clear()
    return restriction


def _runs(events: _Events) -> Iterator[tuple[int, _Events]]:
    """Split a shard's events after each moment that had more than trades, which change no call."""
    start, time_ns, may_change_calls = 0, 0, False
    for place, (_, event) in enumerate(events):
        if may_change_calls and event.time_ns > time_ns:
            yield time_ns, events[start:place]
            start, may_change_calls = place, False
        time_ns = max(time_ns, event.time_ns)
        may_change_calls |= not (isinstance(event, _TRADING) or is_auto_offset(event))
    yield time_ns, events[start:]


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
