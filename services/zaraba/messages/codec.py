"""Encode and decode Avro single objects: a marker, the schema's fingerprint, then the record."""

from __future__ import annotations

import io
import json
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, Generic, TypeVar

from zaraba.messages import (
    alerts,
    commands,
    events,
    exclusions,
    prices,
    quotes,
    sessions,
    snapshots,
)
from zaraba.messages.binary import Reader, Record, Writer

R_co = TypeVar("R_co", bound=Record, covariant=True)
MARKER = b"\xc3\x01"
HEADER_BYTES = 10


class DamagedRecordError(Exception):
    """The bytes are not a record of any version."""


class UnknownSchemaError(Exception):
    """The record was written with a schema that this version does not have."""


class Codec(Generic[R_co]):
    def __init__(
        self, schema_name: str, fingerprints: dict[int, bytes], read: Callable[[Reader], R_co]
    ) -> None:
        """`fingerprints` has the schema's fingerprint in each version that has the schema."""
        self.schema_name = schema_name
        self.fingerprint = fingerprints[max(fingerprints)]
        self.read = read
        self._fingerprints = fingerprints
        self._versions = {found: version for version, found in fingerprints.items()}
        self._likely = max(fingerprints)  # Most records need the version that the last one did.

    def encode(self, record: Record) -> bytes:
        """Write the earliest version that holds all of a record, so that an upgrade can roll."""
        out = self._write(record, self._likely)
        if out.needed != out.version:
            self._likely = int(out.needed)
            out = self._write(record, out.needed)
        if out.needed != out.version:  # A field that was left out may hold a still later one.
            return self.encode(record)
        return out.written()

    def encode_as(self, record: Record, version: int) -> bytes:
        """Leave out the fields that `version` lacks. It must have every message and symbol."""
        return self._write(record, version).written()

    def _write(self, record: Record, version: int) -> Writer:
        out = Writer(MARKER + self._fingerprints[version], version)
        record.write(out)
        return out

    def decode(self, data: bytes) -> R_co:
        if not data.startswith(MARKER) or len(data) < HEADER_BYTES:
            raise DamagedRecordError("it lacks Avro's single-object header")
        try:
            if data[2:HEADER_BYTES] not in self._versions:
                data = self._upgrade(data)
            source = Reader(data, HEADER_BYTES, self._versions[data[2:HEADER_BYTES]])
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


COMMANDS = Codec("commands", commands.FINGERPRINTS, commands.CommandBatch.read)
EVENTS = Codec("events", events.FINGERPRINTS, events.EventBatch.read)
QUOTES = Codec("quotes", quotes.FINGERPRINTS, quotes.QuoteBatch.read)
PRICES = Codec("prices", prices.FINGERPRINTS, prices.PriceBatch.read)
ALERTS = Codec("alerts", alerts.FINGERPRINTS, alerts.AlertBatch.read)
SESSIONS = Codec("sessions", sessions.FINGERPRINTS, sessions.JournalEntryBatch.read)
EXCLUSIONS = Codec("exclusions", exclusions.FINGERPRINTS, exclusions.ExclusionBatch.read)
SNAPSHOTS = Codec("snapshots", snapshots.FINGERPRINTS, snapshots.Snapshot.read)
