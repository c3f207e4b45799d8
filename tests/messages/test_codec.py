"""The generated readers and writers, held against fastavro on random records of every schema."""

import io
import json
import random
from datetime import date

import fastavro
import pytest
from fastavro.schema import fingerprint, to_parsing_canonical_form

from tests.harness import ROOT
from tools.generate_messages import definitions
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages import codec
from zaraba.messages.codec import DamagedRecordError, UnknownSchemaError
from zaraba.messages.commands import Clock, CommandBatch

CODECS = [
    codec.COMMANDS,
    codec.EVENTS,
    codec.QUOTES,
    codec.PRICES,
    codec.ALERTS,
    codec.SESSIONS,
    codec.EXCLUSIONS,
    codec.SNAPSHOTS,
]
every_codec = pytest.mark.parametrize("format_", CODECS, ids=lambda c: c.schema_name)


def schema_of(name):
    return json.loads((ROOT / f"schemas/{name}.avsc").read_text())


def written_by_fastavro(schema, value):
    out = io.BytesIO()
    fastavro.schemaless_writer(out, fastavro.parse_schema(schema), value)
    digest = fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO")
    return b"\xc3\x01" + bytes.fromhex(digest) + out.getvalue()


def random_value(rng, schema, named):
    if isinstance(schema, list):
        branch = rng.choice(schema)
        value = random_value(rng, branch, named)
        is_record = isinstance(branch, dict) and "fields" in branch
        return (f"zaraba.{branch['name']}", value) if is_record else value
    if isinstance(schema, str) and schema not in named:
        return rng.choice({
            "null": [None],
            "boolean": [True, False],
            "int": [0, -1, 2**31 - 1, -(2**31), 202703],
            "long": [0, 63, 64, -64, -65, 2**62, 2**63 - 1, -(2**63), rng.getrandbits(61)],
            "bytes": [b"", b"\xff\0", bytes(200)],
            "string": ["", "EY-2703", "板寄せ", "x" * 200],
        }[schema])  # fmt: skip
    schema = named[schema] if isinstance(schema, str) else schema
    if "fields" in schema:
        return {f["name"]: random_value(rng, f["type"], named) for f in schema["fields"]}
    if "items" in schema:
        return [random_value(rng, schema["items"], named) for _ in range(rng.randrange(4))]
    return rng.choice(schema.get("symbols") or [date(1969, 7, 20), date(2027, 3, 15)])


def random_records(format_, count, folder="."):
    schema, rng = schema_of(f"{folder}/{format_.schema_name}"), random.Random(1)
    named = {definition["name"]: definition for definition in definitions(schema)}
    return [written_by_fastavro(schema, random_value(rng, schema, named)) for _ in range(count)]


@every_codec
def test_our_bytes_are_fastavros(format_):
    for data in random_records(format_, 200):
        assert format_.encode_as(format_.decode(data), LATEST_VERSION) == data


@every_codec
def test_a_record_is_written_in_the_earliest_version_that_loses_nothing(format_):
    for data in random_records(format_, 100):
        record = format_.decode(data)
        assert format_.decode(format_.encode(record)) == record
    is_old = (ROOT / f"schemas/released/1/{format_.schema_name}.avsc").exists()
    for data in random_records(format_, 100, "released/1") if is_old else ():
        assert format_.encode(format_.decode(data)) == data


@pytest.mark.parametrize(
    "path",
    sorted(ROOT.glob("schemas/released/*/*.avsc")),
    ids=lambda p: f"{p.parent.name}-{p.stem}",
)
def test_every_released_schema_is_read(path):
    (format_,) = (found for found in CODECS if found.schema_name == path.stem)
    for data in random_records(format_, 50, f"released/{path.parent.name}"):
        record = format_.decode(data)
        # By way of fastavro, which is how they will be read once the schema has moved on.
        assert format_.decode(format_._upgrade(data)) == record


@every_codec
def test_the_present_schema_is_kept_for_later_versions(format_):
    released = codec.schemas_under(ROOT / "schemas/released")
    assert format_.fingerprint in released, "Copy schemas/*.avsc to a new schemas/released/N/."


@every_codec
def test_every_type_and_field_is_documented(format_):
    for definition in definitions(schema_of(format_.schema_name)):
        assert all(part.get("doc") for part in [definition, *definition.get("fields", [])])


@every_codec
def test_cut_or_padded_bytes_are_reported_as_damage(format_):
    data = max(random_records(format_, 10), key=len)
    for damaged in [*(data[:length] for length in range(len(data))), data + b"\0"]:
        with pytest.raises(DamagedRecordError):
            format_.decode(damaged)


@pytest.fixture
def other_versions_clock(tmp_path):
    """A record from a version whose Clock had one more field, and whose union had one branch."""
    schema = schema_of("commands")
    array = schema["fields"][0]["type"]
    array["items"] = [branch for branch in array["items"] if branch["name"] == "Clock"]
    array["items"][0]["fields"].append({"name": "colour", "type": "string"})
    (tmp_path / "other.avsc").write_text(json.dumps(schema))
    clock = {"time_ns": 5, "request": "r", "horizon_ns": 6, "colour": "red"}
    return written_by_fastavro(schema, {"messages": [clock]})


def test_another_versions_record_is_resolved(other_versions_clock, tmp_path, monkeypatch):
    schemas = codec.known_schemas() | codec.schemas_under(tmp_path)
    monkeypatch.setattr(codec, "known_schemas", lambda: schemas)
    assert codec.COMMANDS.decode(other_versions_clock) == CommandBatch([Clock(5, "r", 6)])


def test_an_unknown_schema_is_refused_by_name(other_versions_clock):
    with pytest.raises(UnknownSchemaError, match=other_versions_clock[2:10].hex()):
        codec.COMMANDS.decode(other_versions_clock)
