"""Name any number of instruments in SQL, though a statement may hold only so many values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sqlalchemy import Connection, Select

_IN_STATEMENT = 900  # Older builds of SQLite take 999.


def in_parts(symbols: Iterable[str]) -> Iterator[list[str]]:
    ordered = sorted(symbols)
    return (ordered[n : n + _IN_STATEMENT] for n in range(0, len(ordered), _IN_STATEMENT))


def among(db: Connection, query: Select[str], symbols: Iterable[str]) -> set[str]:
    """Return those of the symbols that a query of one column finds."""
    (column,) = query.selected_columns
    return {s for part in in_parts(symbols) for s in db.scalars(query.where(column.in_(part)))}
