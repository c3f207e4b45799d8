"""Encode and decode Avro single objects: a marker, the schema's fingerprint, then the record."""

from __future__ import annotations

import io
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, Generic, TypeVar

from zaraba.messages import alerts, commands, events, prices, quotes, sessions, snapshots
from zaraba.messages.binary import Reader, Record, Writer

R_co = TypeVar("R_co", bound=Record, covariant=True)
MARKER = b"\xc3\x01"
HEADER_BYTES = 10
# Version 1 of commands.avsc had this fingerprint, and this many messages.
_FIRST_COMMANDS = bytes.fromhex("8d98a4f356a8087a"), 43


class DamagedRecordError(Exception):
    """The bytes are not a record of any version."""


class UnknownSchemaError(Exception):
    """The record was written with a schema that this version does not have."""


@dataclass(frozen=True)
class Codec(Generic[R_co]):
    schema_name: str
    fingerprint: bytes
    read: Callable[[Reader], R_co]
    # The last release's fingerprint and number of messages, if this schema only adds messages.
    earlier: tuple[bytes, int] | None = None

    def encode(self, record: Any) -> bytes:
        """Write the last release's schema where it serves, so that an upgrade can roll."""
        fingerprint = self.fingerprint
        if self.earlier and all(m.branch() < self.earlier[1] for m in record.messages):
            fingerprint = self.earlier[0]
        out = Writer(MARKER + fingerprint)
        record.write(out)
        return out.written()

    def decode(self, data: bytes) -> R_co:
        if not data.startswith(MARKER) or len(data) < HEADER_BYTES:
            raise DamagedRecordError("it lacks Avro's single-object header")
        try:
            written = data[2:HEADER_BYTES]
            if written != self.fingerprint and not (self.earlier and written == self.earlier[0]):
                data = self._upgrade(data)
            source = Reader(data, HEADER_BYTES)
            record = self.read(source)
        except (ValueError, IndexError, OverflowError, EOFError) as error:
            raise DamagedRecordError(f"it does not follow {self.schema_name}.avsc") from error
        if source.position != len(data):
            raise DamagedRecordError("bytes follow its end")
        return record

    def _upgrade(self, data: bytes) -> bytes:
        """Rewrite another version's record in today's schema, by Avro's rules of resolution."""
        import fastavro  # It is slow to import, and most runs never meet another version.

        schemas = known_schemas()
        theirs, ours = schemas.get(data[2:HEADER_BYTES]), schemas[self.fingerprint]
        if theirs is None:
            raise UnknownSchemaError(
                f"A record has the schema fingerprint {data[2:HEADER_BYTES].hex()}, which this "
                "version does not know. Run the version that wrote the log, or a later one."
            )
        if theirs["name"] != ours["name"]:
            raise DamagedRecordError(f"it is a {theirs['name']}, not a {ours['name']}")
        body = io.BytesIO(data[HEADER_BYTES:])
        try:
            # Without the override, fastavro fails on an optional record that has moved in the file.
            value = fastavro.schemaless_reader(
                body, theirs, ours, return_record_name=True, return_record_name_override=True
            )
        except fastavro.read.SchemaResolutionError as error:
            raise UnknownSchemaError(f"A record is of a later version: {error}.") from error
        out = io.BytesIO()
        fastavro.schemaless_writer(out, ours, value)
        return MARKER + self.fingerprint + out.getvalue()


@cache
def known_schemas() -> dict[bytes, Any]:
    """Return every schema that ships with this version, by fingerprint."""
    return schemas_under(files("zaraba.schemas"))


def schemas_under(folder: Traversable) -> dict[bytes, Any]:
    from fastavro.schema import fingerprint, parse_schema, to_parsing_canonical_form

    found: dict[bytes, Any] = {}
    for entry in folder.iterdir():
        if entry.is_dir():
            found |= schemas_under(entry)
        elif entry.name.endswith(".avsc"):
            schema = json.loads(entry.read_text(encoding="utf-8"))
            digest = fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO")
            found[bytes.fromhex(digest)] = parse_schema(schema)
    return found


COMMANDS = Codec(
    "commands",
    commands.FINGERPRINT,
    commands.CommandBatch.read,
    _FIRST_COMMANDS,
)
EVENTS = Codec("events", events.FINGERPRINT, events.EventBatch.read)
QUOTES = Codec("quotes", quotes.FINGERPRINT, quotes.QuoteBatch.read)
PRICES = Codec("prices", prices.FINGERPRINT, prices.PriceBatch.read)
ALERTS = Codec("alerts", alerts.FINGERPRINT, alerts.AlertBatch.read)
SESSIONS = Codec("sessions", sessions.FINGERPRINT, sessions.JournalEntryBatch.read)
SNAPSHOTS = Codec("snapshots", snapshots.FINGERPRINT, snapshots.Snapshot.read)
