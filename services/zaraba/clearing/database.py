"""Open the clearing database as a SQLite file, with this release's tables."""

from __future__ import annotations

from pathlib import Path

from sqlalchemy import Engine

from zaraba.clearing.tables import metadata
from zaraba.storage.schema import Schema
from zaraba.storage.sql import sqlite_engine, storage_errors

SCHEMA = Schema("clearing", Path(__file__).with_name("migrations"))


def open_database(path: Path) -> Engine:
    engine = _sqlite(path)
    SCHEMA.migrate(engine)
    return engine


def scratch_database(path: Path) -> Engine:
    """Create a database for a single run. It is never reopened, so it needs no migrations."""
    engine = _sqlite(path)
    with storage_errors():
        metadata.create_all(engine)
    return engine


def _sqlite(path: Path) -> Engine:
    # A commit that a power cut loses takes its log position with it, so its events are booked
    # again.
    return sqlite_engine(path, flush_each_commit=False)
