"""The archived records of the log. The files' names are their index, so no database is needed."""

from __future__ import annotations

import asyncio
import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from zaraba.bus.log import Entry, no_such_offset
from zaraba.storage.archive.containers import read_records, write_verified
from zaraba.storage.archive.location import location_of, store_at
from zaraba.storage.archive.stores import ArchiveError, Store
from zaraba.storage.database import Database

_NAME = re.compile(r"/([0-9]{15})-([0-9]{15})\.[0-9-]{10}\.[0-9a-f]+\.avro$")
_SCHEMA = {
    "type": "record",
    "name": "LogRecord",
    "namespace": "zaraba.archive",
    "fields": [
        {"name": "offset", "type": "long"},
        {"name": "value", "type": "bytes", "doc": "As it was in the log: an Avro single object."},
        {"name": "appended_ns", "type": "long", "doc": "By the broker's clock, or 0."},
    ],
}


class ArchivedFile(NamedTuple):
    first: int
    last: int
    name: str


def files_of(store: Store, topic: str) -> list[ArchivedFile]:
    found = ((name, _NAME.search(name)) for name in store.names(f"log/{topic}"))
    return [ArchivedFile(int(match[1]), int(match[2]), name) for name, match in found if match]


def write_entries(store: Store, day: date, entries: Sequence[Entry]) -> ArchivedFile:
    topic, first, last = entries[0].topic, entries[0].offset, entries[-1].offset
    records = [
        {"offset": e.offset, "value": e.value, "appended_ns": e.appended_ns} for e in entries
    ]
    stem = f"log/{topic}/{first:015}-{last:015}.{day}"
    return ArchivedFile(first, last, write_verified(store, stem, _SCHEMA, [records]))


def read_entries(
    store: Store, files: Sequence[ArchivedFile], topic: str, offset: int
) -> list[Entry]:
    """Return the records from `offset` to the end of the file that holds it."""
    file = next((file for file in files if file.first <= offset <= file.last), None)
    if file is None:
        raise ArchiveError(f"The archive {store.name} lacks offset {offset} of {topic}.")
    records = read_records(store, file.name)[offset - file.first :]
    return [Entry(topic, **record) for record in records]


class ArchivedLog:
    """A log's `past`. The archive is not touched until a reader needs a dropped record."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._files: dict[str, list[ArchivedFile]] = {}

    async def entries(self, topic: str, offset: int) -> list[Entry]:
        if (location := await self._database.read(location_of)) is None:
            raise no_such_offset(topic, offset)

        def read() -> list[Entry]:
            store = store_at(location)
            if not any(file.first <= offset <= file.last for file in self._files.get(topic, ())):
                self._files[topic] = files_of(store, topic)
            return read_entries(store, self._files[topic], topic, offset)

        return await asyncio.to_thread(read)
