"""What the services that keep state in SQL have in common."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, event
from sqlalchemy.dialects.sqlite import insert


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
    statement = insert(table)
    keys = [column.name for column in table.primary_key]
    new = statement.excluded
    changes = {n: table.c[n] + new[n] if n in add else new[n] for n in rows[0] if n not in keys}
    db.execute(statement.on_conflict_do_update(index_elements=keys, set_=changes), rows)


def insert_new(db: Connection, table: Table, rows: list[dict[str, Any]]) -> None:
    """Insert the rows that are not there yet."""
    if rows:
        db.execute(insert(table).on_conflict_do_nothing(), rows)
