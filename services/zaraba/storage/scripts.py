"""Write many rows, and several statements that take effect together, at little cost for each."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any, Self

from sqlalchemy import JSON, Column, Connection, LargeBinary, Table

from zaraba.storage.sql import AnyText

IF_NEW = "ON CONFLICT DO NOTHING"
# An older SQLite takes only 999 values in a statement.
_ROWS_IN_STATEMENT = 1_024 if sqlite3.sqlite_version_info >= (3, 32) else 64


class Script:
    """Use it in a `with` block. Its statements mark their values with `?`.

    PostgreSQL gets the whole script as one message, which it runs and commits without hearing from
    this process again. SQLite runs each statement at once, in the caller's transaction.
    """

    def __init__(self, db: Connection) -> None:
        self.is_postgres = db.dialect.name == "postgresql"
        self._db = db
        self._statements: list[str] = []
        self._values: list[object] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None and self._statements:
            self._db.exec_driver_sql("; ".join(self._statements), tuple(self._values))

    def execute(self, statement: str, *values: object) -> None:
        if self.is_postgres:
            self._statements.append(statement.replace("?", "%s"))
            self._values += values
        else:
            self._db.exec_driver_sql(statement, values)

    def insert(
        self,
        table: Table,
        names: Sequence[str],
        values: Sequence[Any],
        tail: str = "",
        only_if: Sequence[Any] = ("true",),
    ) -> None:
        """Insert rows, whose values come one row after another in a flat sequence.

        `tail` is an ON CONFLICT clause. `only_if` is a condition, followed by its own values.
        """
        if not values:
            return
        columns = [table.c[name] for name in names]
        quoted = ", ".join(map(self._db.dialect.identifier_preparer.quote, names))
        insert = self._insert_as_arrays if self.is_postgres else self._insert_as_values
        start, end = f"INSERT INTO {table.name} ({quoted}) SELECT", f"WHERE {only_if[0]} {tail}"
        insert(start, columns, values, end, only_if[1:])

    def _insert_as_arrays(
        self,
        start: str,
        columns: list[Column[Any]],
        values: Sequence[Any],
        end: str,
        end_values: Sequence[Any],
    ) -> None:
        """Send each column as one JSON array, which spares the driver its work on each value."""
        arrays, casts = [], []
        for place, column in enumerate(columns):
            found = values[place :: len(columns)]
            cast = f"CAST(c{place} AS {column.type.compile(self._db.dialect)})"
            if isinstance(column.type, LargeBinary):
                found, cast = [value.hex() for value in found], f"decode(c{place}, 'hex')"
            elif isinstance(column.type, JSON):
                found = [json.dumps(value) for value in found]
            elif isinstance(column.type, AnyText):
                found = self._bound(column, found) or found
            arrays.append(json.dumps(found, default=str))
            casts.append(cast)
        sources = ", ".join(["json_array_elements_text(CAST(? AS json))"] * len(columns))
        names = ", ".join(f"c{place}" for place in range(len(columns)))
        rows = f"{', '.join(casts)} FROM ROWS FROM ({sources}) AS given ({names})"
        self.execute(f"{start} {rows} {end}", *arrays, *end_values)

    def _insert_as_values(
        self,
        start: str,
        columns: list[Column[Any]],
        values: Sequence[Any],
        end: str,
        end_values: Sequence[Any],
    ) -> None:
        """Row by row, this thread would wait for the interpreter's lock after each."""
        width, values = len(columns), list(values)
        for place, column in enumerate(columns):
            if bound := self._bound(column, values[place::width]):
                values[place::width] = bound
        marks, done = f"({','.join('?' * width)})", 0
        while left := len(values) // width - done:
            # There are few sizes, so each one's statement stays compiled.
            count = min(_ROWS_IN_STATEMENT, 1 << left.bit_length() - 1)
            part = (*values[done * width : (done + count) * width], *end_values)
            self._db.exec_driver_sql(
                f"{start} * FROM (VALUES {','.join([marks] * count)}) {end}", part
            )
            done += count

    def _bound(self, column: Column[Any], values: Sequence[Any]) -> list[Any] | None:
        """Return the values as the database must have them, or None if they will do as they are."""
        if isinstance(column.type, AnyText):
            text = "".join(filter(None, values))
            if text.isascii() and "\0" not in text:
                return None
        dialect = self._db.dialect
        process = column.type.dialect_impl(dialect).bind_processor(dialect)
        if process is None:
            return None
        return list(map(process if isinstance(column.type, JSON) else cache(process), values))


def insert_many(
    db: Connection,
    table: Table,
    names: Sequence[str],
    rows: Sequence[Sequence[Any]],
    tail: str = "",
) -> None:
    with Script(db) as script:
        script.insert(table, names, list(chain.from_iterable(rows)), tail)
