"""What the services that keep state in SQL have in common."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event
from sqlalchemy.dialects import sqlite
from sqlalchemy.exc import SQLAlchemyError

from zaraba.bus.log import LogError


def sqlite_engine(path: Path, flush_each_commit: bool) -> Engine:
    engine = create_engine(URL.create("sqlite", database=str(path)), max_overflow=-1)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        level = "FULL" if flush_each_commit else "NORMAL"
        connection.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = {level};")

    return engine


def upsert(
    db: Connection, table: Table, rows: list[dict[str, Any]], add: Sequence[str] = ()
) -> None:
    """Insert rows. Where the key exists, add to the columns in `add` and replace the others."""
    if not rows:
        return
    statement = _insert(db, table)
    keys = [column.name for column in table.primary_key]
    new = statement.excluded
    changes = {n: table.c[n] + new[n] if n in add else new[n] for n in rows[0] if n not in keys}
    db.execute(statement.on_conflict_do_update(index_elements=keys, set_=changes), rows)


def insert_new(db: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
    """Insert the rows that are not there yet."""
    if rows:
        db.execute(_insert(db, table).on_conflict_do_nothing(), rows)


def _insert(db: Connection, table: Table) -> Any:
    if db.dialect.name == "sqlite":
        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql  # Slow to import.

    return postgresql.insert(table)


@contextmanager
def storage_errors() -> Iterator[None]:
    """A database that fails stops a service just as a log that fails does."""
    try:
        yield
    except SQLAlchemyError as error:
        raise LogError(f"The database failed: {getattr(error, 'orig', error)}.") from error
