"""Write an Avro container file and prove that it reads back; and read one, or one part of it."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import Any

from sqlalchemy import Table

from zaraba.storage.archive.stores import ArchiveError, Store

Record = dict[str, Any]
_DIGEST_LETTERS = 16
_NEVER = 2**40  # A part ends where its writer says, whatever its size.
_SYNC_MARKER = b"zaraba.archive.1"  # It is fixed, so that the same records make the same file.
_AVRO_TYPES: dict[type, Any] = {
    int: "long",
    str: "string",
    date: {"type": "int", "logicalType": "date"},
}


def schema_of(name: str, table: Table) -> dict[str, Any]:
    fields = []
    for column in table.columns:
        kind = _AVRO_TYPES[getattr(column.type, "impl", column.type).python_type]
        fields.append({"name": column.name, "type": ["null", kind] if column.nullable else kind})
    return {"type": "record", "name": name, "namespace": "zaraba.archive", "fields": fields}


def write_verified(
    store: Store, stem: str, schema: dict[str, Any], parts: Sequence[list[Record]]
) -> str:
    """Return the file's name once the store has given the same records back."""
    from fastavro.write import Writer  # It is slow to import.

    out = io.BytesIO()
    writer = Writer(out, schema, "deflate", _NEVER, sync_marker=_SYNC_MARKER)
    for part in parts:
        for record in part:
            writer.write(record)
        writer.flush()
    name = f"{stem}.{_digest(out.getvalue())}.avro"
    store.put(name, out.getvalue())
    if read_parts(store, name) != list(parts):
        raise ArchiveError(f"{name} in {store.name} does not read back as it was written.")
    return name


def read_parts(store: Store, name: str) -> list[list[Record]]:
    return [list(part) for part in _parts(checked(store, name))]


def read_records(store: Store, name: str) -> list[Record]:
    return [record for part in read_parts(store, name) for record in part]


def read_part(store: Store, name: str, place: int) -> list[Record]:
    """A search reads a file's parts one after another, so the last few files are kept."""
    return list(next(islice(_parts(_kept(store, name)), place, None)))


def _parts(data: bytes) -> Any:
    from fastavro import block_reader

    return block_reader(io.BytesIO(data))


def checked(store: Store, name: str) -> bytes:
    data = store.get(name)
    if not name.endswith(f".{_digest(data)}.avro"):
        raise ArchiveError(f"{name} in {store.name} is damaged. Restore it from a copy.")
    return data


_kept = lru_cache(maxsize=4)(checked)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_DIGEST_LETTERS]
