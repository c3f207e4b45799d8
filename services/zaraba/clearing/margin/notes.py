"""Read and write the small records that margin keeps in the ledger's table of settings."""

from __future__ import annotations

from typing import Any

from sqlalchemy import Connection, bindparam, select

from zaraba.clearing.tables import settings
from zaraba.storage.sql import upsert

_NOTE = select(settings.c.value).filter_by(name=bindparam("name"))


def read_note(db: Connection, name: str) -> Any:
    return db.scalar(_NOTE, {"name": name})


def read_shards_notes(db: Connection, name: str) -> list[Any]:
    """Return every shard's note of one name, in the order of the shards' names."""
    found = db.execute(select(settings).where(settings.c.name.startswith(f"{name}.")))
    return [row.value for row in sorted(found, key=lambda row: row.name)]


def write_note(db: Connection, name: str, value: Any) -> None:
    upsert(db, settings, [{"name": name, "value": value}])
