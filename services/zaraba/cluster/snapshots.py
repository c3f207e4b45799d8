"""Snapshots in the database, where a new process on any server finds them."""

from __future__ import annotations

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from sqlalchemy import (
    BigInteger,
    Column,
    Engine,
    LargeBinary,
    MetaData,
    String,
    Table,
    func,
    select,
)

from zaraba.bus.log import LogError
from zaraba.bus.snapshots import KEPT, SnapshotStore, sealed, unsealed
from zaraba.messages.snapshots import Snapshot
from zaraba.storage.schema import Schema
from zaraba.storage.sql import storage_errors, upsert

SCHEMA = Schema("snapshots", Path(__file__).with_name("migrations"))
metadata = MetaData()
# Ordered by how much of the log they cover, so that a deposed leader's late one displaces nothing.
snapshots = Table(
    "snapshots",
    metadata,
    Column("service", String, primary_key=True),
    Column("records_read", BigInteger, primary_key=True, autoincrement=False),
    Column("data", LargeBinary, nullable=False),
)
PATIENCE = 3  # The intervals that a leader lets pass without a new snapshot from its standby.
logger = logging.getLogger(__name__)


class SnapshotTable:
    """Written in the background: matching never waits for the database, nor stops without it."""

    def __init__(self, engine: Engine, every_messages: int) -> None:
        self.failures = 0
        self.every_messages = every_messages
        self._engine = engine
        self._writer = ThreadPoolExecutor(1)
        self._latest: dict[str, Future[None]] = {}

    def store(self, service: str, has_standby: bool = False) -> SnapshotStore:
        return (_SharedStore if has_standby else _Store)(self, service)

    def look_for_newest(self, service: str) -> Future[int]:
        """How many records the newest covers."""

        def look() -> int:
            newest = select(func.max(snapshots.c.records_read)).filter_by(service=service)
            with storage_errors(), self._engine.connect() as db:
                return db.scalar(newest) or 0

        return self._writer.submit(look)

    def load(self, service: str) -> Snapshot | None:
        with storage_errors(), self._engine.connect() as db:
            kept = select(snapshots.c.records_read).filter_by(service=service)
            data = select(snapshots.c.data).filter_by(service=service)
            db.execution_options(isolation_level="AUTOCOMMIT")
            for number in sorted(db.scalars(kept), reverse=True):
                found = db.scalar(data.filter_by(records_read=number))
                if found is not None and (snapshot := unsealed(found, f"{number} of {service}")):
                    return snapshot
        return None

    def save(self, service: str, snapshot: Snapshot) -> int:
        """Start to write a snapshot, and return its size."""
        data = sealed(snapshot)
        if service in self._latest:
            self._latest[service].cancel()  # If it is still waiting, this one makes it needless.
        self._latest[service] = self._writer.submit(
            self._write, service, _records_read(snapshot), data
        )
        return len(data)

    def close(self) -> None:
        self._writer.shutdown()

    def _write(self, service: str, records_read: int, data: bytes) -> None:
        row = {"service": service, "records_read": records_read, "data": data}
        number = snapshots.c.records_read
        newest = select(number).filter_by(service=service).order_by(number.desc()).limit(KEPT)
        try:
            with storage_errors(), self._engine.begin() as db:
                upsert(db, snapshots, [row])
                oldest = min(db.scalars(newest))
                db.execute(snapshots.delete().filter_by(service=service).where(number < oldest))
        except LogError as error:
            self.failures += 1
            logger.warning("A snapshot of %s was not saved. %s", service, error)


class _Store(SnapshotStore):
    def __init__(self, table: SnapshotTable, service: str) -> None:
        self.every_messages = table.every_messages
        self._table = table
        self._service = service

    def load(self) -> Snapshot | None:
        return self._table.load(self._service)

    def save(self, snapshot: Snapshot) -> None:
        self.last_bytes = self._table.save(self._service, snapshot)


class _SharedStore(_Store):
    def __init__(self, table: SnapshotTable, service: str) -> None:
        super().__init__(table, service)
        self._looking = table.look_for_newest(service)
        self._newest = 0
        self._missed = 0

    def is_kept_by_standby(self) -> bool:
        self._missed += 1
        if self._looking.done():
            newest = 0 if self._looking.exception() else self._looking.result()
            if newest > self._newest:
                self._newest, self._missed = newest, 0
            self._looking = self._table.look_for_newest(self._service)
        return self._missed < PATIENCE

    def save(self, snapshot: Snapshot) -> None:
        self._newest, self._missed = _records_read(snapshot), 0
        super().save(snapshot)


def _records_read(snapshot: Snapshot) -> int:
    return sum(position.offset for position in snapshot.inputs)
