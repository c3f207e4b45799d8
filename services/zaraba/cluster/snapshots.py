"""Snapshots in the database, where a new process on any server finds them."""

from __future__ import annotations

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from sqlalchemy import BigInteger, Column, Engine, LargeBinary, MetaData, String, Table, select

from zaraba.bus.log import LogError
from zaraba.bus.schema import Schema
from zaraba.bus.snapshots import KEPT, SnapshotStore, sealed, unsealed
from zaraba.bus.sql import storage_errors, upsert
from zaraba.messages.snapshots import Snapshot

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
logger = logging.getLogger(__name__)


class SnapshotTable:
    """Written in the background: matching never waits for the database, nor stops without it."""

    def __init__(self, engine: Engine, every_messages: int) -> None:
        self.failures = 0
        self.every_messages = every_messages
        self._engine = engine
        self._writer = ThreadPoolExecutor(1)
        self._latest: dict[str, Future[None]] = {}

    def store(self, service: str) -> SnapshotStore:
        return _Store(self, service)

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

    def save(self, service: str, snapshot: Snapshot) -> None:
        if service in self._latest:
            self._latest[service].cancel()  # If it is still waiting, this one makes it needless.
        records_read = sum(position.offset for position in snapshot.inputs)
        self._latest[service] = self._writer.submit(
            self._write, service, records_read, sealed(snapshot)
        )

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
        self._table.save(self._service, snapshot)
