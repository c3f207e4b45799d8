"""Open SQL connections, write single rows portably, and name the cause when a database fails."""

from __future__ import annotations

import sqlite3
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    ExceptionContext,
    String,
    Table,
    TypeDecorator,
    create_engine,
    event,
    func,
    select,
)
from sqlalchemy.dialects import sqlite
from sqlalchemy.exc import InterfaceError, OperationalError, SQLAlchemyError

from zaraba.bus.log import LogError, UnavailableError
from zaraba.bus.log_file import BUSY_SECONDS, SQLITE_SETTINGS

# PostgreSQL's codes for a session that it ended for idling, and for a server now a replica.
_PASSING_STATES = ("25P03", "25006")


class AnyText(TypeDecorator[str]):
    """Text from outside. PostgreSQL can hold no NUL, and no database half a surrogate pair."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: object) -> str | None:
        if value is None or (value.isascii() and "\0" not in value):
            return value
        return value.replace("\0", "\ufffd").encode(errors="replace").decode()


def sqlite_engine(path: Path, flush_each_commit: bool) -> Engine:
    url = URL.create("sqlite", database=str(path))
    engine = create_engine(url, max_overflow=-1, connect_args={"timeout": BUSY_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        level = "FULL" if flush_each_commit else "NORMAL"
        connection.executescript(f"{SQLITE_SETTINGS} PRAGMA synchronous = {level};")

    @event.listens_for(engine, "handle_error")
    def name_the_file(context: ExceptionContext) -> None:
        context.original_exception.add_note(str(path))

    return engine


def give_space_back(db: Connection) -> None:
    """Shrink a SQLite file by its free pages. PostgreSQL, and an older file, use them again."""
    if db.dialect.name == "sqlite":
        driver: Any = db.connection.driver_connection
        driver.executescript("PRAGMA incremental_vacuum; PRAGMA wal_checkpoint(PASSIVE)")


def take_turn(db: Connection, name: str) -> None:
    """Wait until no other transaction has this turn. SQLite's writers take turns anyway."""
    if db.dialect.name == "postgresql":
        db.execute(select(func.pg_advisory_xact_lock(zlib.crc32(f"zaraba.{name}".encode()))))


def now_ms(db: Connection) -> int:
    """By the server's clock, the only one that every client has in common."""
    if db.dialect.name == "postgresql":
        return int(db.execute(select(func.clock_timestamp())).scalar_one().timestamp() * 1000)
    return time.time_ns() // 1_000_000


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
        cause = getattr(error, "orig", error)
        is_lost = isinstance(error, OperationalError | InterfaceError)
        may_pass = is_lost or getattr(cause, "sqlstate", None) in _PASSING_STATES
        kind = UnavailableError if may_pass and not isinstance(cause, sqlite3.Error) else LogError
        name = " ".join(["The database", *getattr(cause, "__notes__", [])[:1]])
        raise kind(f"{name} failed: {' '.join(str(cause).split())}.") from error


@contextmanager
def one_moment(engine: Engine) -> Iterator[Connection]:
    """A connection whose queries agree with one another, whatever is written meanwhile."""
    with storage_errors(), engine.connect() as db:
        if db.dialect.name == "postgresql":
            db.execution_options(isolation_level="REPEATABLE READ")
            db.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
        else:
            db.exec_driver_sql("BEGIN")
        yield db
