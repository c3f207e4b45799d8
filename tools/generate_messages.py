"""Write the message classes, with their Avro readers and writers, from schemas/.

Run by `make messages`. With --check, only say whether the committed files are current. The classes
also read and write each version in schemas/released/, so a schema may only add: fields with
defaults, and messages and symbols at the end of their lists.
"""

from __future__ import annotations

import json
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fastavro.schema import fingerprint, to_parsing_canonical_form

Schema = Any
ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "services/zaraba/messages"
# A record that several schemas hold belongs to the first of them.
MODULES = [
    "commands",
    "events",
    "quotes",
    "prices",
    "alerts",
    "sessions",
    "exclusions",
    "snapshots",
]
SCALARS = {
    "string": "str",
    "long": "int",
    "int": "int",
    "boolean": "bool",
    "date": "date",
    "bytes": "bytes",
}
RECURRING = {"trader", "instrument", "symbol"}
IMPORTS = """
from __future__ import annotations
from datetime import date
from enum import StrEnum
from typing import Final
from mypy_extensions import mypyc_attr
from zaraba.messages.binary import Reader, Record, Writer
"""
# Records hold no cycles, and saying so keeps the garbage collector off them.
ACYCLIC = "@mypyc_attr(acyclic=True)"


def definitions(schema: Schema) -> Iterator[Schema]:
    """Yield each named type after the types that it holds."""
    if isinstance(schema, list):
        for branch in schema:
            yield from definitions(branch)
    elif isinstance(schema, dict):
        yield from definitions(schema.get("items"))
        for field in schema.get("fields", []):
            yield from definitions(field["type"])
        if "name" in schema:
            yield schema


def name_of(schema: Schema) -> str:
    if isinstance(schema, str):
        return schema
    return str(schema.get("name") or schema.get("logicalType") or schema["type"])


def is_optional(schema: Schema) -> bool:
    return isinstance(schema, list) and schema[0] == "null" and len(schema) == 2


def union_of(top: Schema) -> list[Schema]:
    """The messages of a batch, or the states of a snapshot."""
    (found,) = (field["type"] for field in top["fields"] if field["name"] in ("messages", "state"))
    return list(found if isinstance(found, list) else found["items"])


def comment(text: str) -> str:
    lines = textwrap.wrap(text, 90)
    return '"""' + "\n    ".join(lines) + ('"""' if len(lines) == 1 else '\n    """')


def digest_of(schema: Schema) -> str:
    return str(fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO"))


class Versions:
    """When each type, field and symbol first appeared. The last version is the present schemas."""

    def __init__(self) -> None:
        folders = {int(folder.name): folder for folder in (ROOT / "schemas/released").iterdir()}
        folders[max(folders)] = ROOT / "schemas"
        self.digests: dict[str, dict[int, str]] = {module: {} for module in MODULES}
        self._firsts: dict[tuple[str, str], int] = {}
        for version, folder in sorted(folders.items()):
            for path in folder.glob("*.avsc"):
                schema = json.loads(path.read_text())
                self.digests[path.stem][version] = digest_of(schema)
                for named in definitions(schema):
                    parts = [field["name"] for field in named.get("fields", [])]
                    for part in ["", *parts, *named.get("symbols", [])]:
                        self._firsts.setdefault((named["name"], part), version)

    def first(self, name: str, part: str = "") -> int:
        return self._firsts[name, part]

    def added(self, name: str, part: str) -> int:
        """Return the version that added a field or symbol, or 0 if it is as old as its type."""
        return self.first(name, part) if self.first(name, part) > self.first(name) else 0


class Generator:
    def __init__(self) -> None:
        self.versions = Versions()
        self.schemas = {
            module: json.loads((ROOT / f"schemas/{module}.avsc").read_text()) for module in MODULES
        }
        self.types: dict[str, Schema] = {}
        self.homes: dict[str, str] = {}
        self.branches: dict[str, int] = {}
        for module, schema in self.schemas.items():
            self.branches |= {name_of(branch): n for n, branch in enumerate(union_of(schema))}
            for named in definitions(schema):
                first = self.types.setdefault(named["name"], named)
                if self.outline(first) != self.outline(named):
                    sys.exit(f"{named['name']} in {module}.avsc differs from its other definition.")
                self.homes.setdefault(named["name"], "values" if "symbols" in named else module)

    def outline(self, named: Schema) -> object:
        fields = [(f["name"], self.annotation(f["type"])) for f in named.get("fields", [])]
        return fields, named.get("symbols")

    def annotation(self, schema: Schema) -> str:
        if isinstance(schema, list):
            return " | ".join(self.annotation(b) for b in sorted(schema, key=lambda b: b == "null"))
        name = name_of(schema)
        if name == "array":
            return f"list[{self.annotation(schema['items'])}]"
        return "None" if name == "null" else SCALARS.get(name, name)

    def reading(self, schema: Schema) -> str:
        if is_optional(schema):
            return f"({self.reading(schema[1])} if source.read_presence() else None)"
        if isinstance(schema, list):
            return "_read_branch(source)"
        name = name_of(schema)
        if name in SCALARS:
            return f"source.read_{name.replace('int', 'long')}()"
        if "symbols" in self.types[name]:
            return f"{name.upper()}_SYMBOLS[source.read_index()]"
        return f"{name}.read(source)"

    def read_field(self, field: Schema) -> list[str]:
        name, schema = field["name"], field["type"]
        if name in RECURRING and schema == "string":
            return [f"{name} = source.read_name()"]
        if isinstance(schema, list) or name_of(schema) != "array":
            return [f"{name} = {self.reading(schema)}"]
        return [
            f"{name} = []",
            "while _items := source.read_count():",
            "    for _ in range(_items):",
            f"        {name}.append({self.reading(schema['items'])})",
        ]

    def writing(self, schema: Schema, value: str) -> list[str]:
        def nested(inner: Schema, item: str) -> list[str]:
            return [f"    {line}" for line in self.writing(inner, item)]

        if is_optional(schema):
            present = f"{value} is not None"
            return [f"out.write_presence({present})", f"if {present}:", *nested(schema[1], value)]
        if isinstance(schema, list):
            body = [f"out.write_long({value}.branch())", f"{value}.write(out)"]
            if schema[0] != "null":
                return body
            absent = [f"if {value} is None:", "    out.write_long(0)", "else:"]
            return absent + [f"    {line}" for line in body]
        name = name_of(schema)
        if name == "array":
            item = f"{value.removeprefix('self.')}_item"
            count, loop = f"out.write_count(len({value}))", f"for {item} in {value}:"
            return [count, loop, *nested(schema["items"], item), "out.write_long(0)"]
        if name in SCALARS:
            return [f"out.write_{name.replace('int', 'long')}({value})"]
        if "symbols" in self.types[name]:
            lines = [f"out.write_long({name.upper()}_INDEXES[{value}])"]
            added = [self.versions.added(name, symbol) for symbol in self.types[name]["symbols"]]
            for version in sorted(set(added) - {0}):
                is_new = f"{name.upper()}_INDEXES[{value}] >= {added.index(version)}"
                lines += [f"if {is_new}:", f"    out.need({version})"]
            return lines
        return [f"{value}.write(out)"]

    def enum(self, schema: Schema) -> str:
        name, table = schema["name"], schema["name"].upper()
        return "\n".join([
            f"class {name}(StrEnum):",
            f"    {comment(schema['doc'])}",
            *(f"    {symbol.upper()} = {symbol!r}" for symbol in schema["symbols"]),
            f"{table}_SYMBOLS: Final = list({name})",
            f"{table}_INDEXES: Final = {{s: i for i, s in enumerate({table}_SYMBOLS)}}",
        ])  # fmt: skip

    def default(self, field: Schema) -> str:
        name = name_of(field["type"]) if not isinstance(field["type"], list) else ""
        is_enum = "symbols" in self.types.get(name, {})
        return f"{name}.{field['default'].upper()}" if is_enum else repr(field["default"])

    def read_versioned(self, record: str, field: Schema) -> list[str]:
        lines, version = self.read_field(field), self.versions.added(record, field["name"])
        if not version:
            return lines
        absent = f"{field['name']}: {self.annotation(field['type'])} = {self.default(field)}"
        present = [f"    {line}" for line in lines if not line.endswith(" = []")]
        return [absent, f"if source.version >= {version}:", *present]

    def write_versioned(self, record: str, field: Schema) -> list[str]:
        value = f"self.{field['name']}"
        lines = self.writing(field["type"], value)
        if not (version := self.versions.added(record, field["name"])):
            return lines
        default = self.default(field)
        tests = {"None": f"{value} is None", "True": value}
        tests |= dict.fromkeys(["False", "[]"], f"not {value}")
        is_default = tests.get(default, f"{value} == {default}")
        return [f"if out.has_field({version}, {is_default}):", *(f"    {line}" for line in lines)]

    def record(self, schema: Schema, base: str, inherited: int, aliases: dict[str, str]) -> str:
        name, fields = schema["name"], schema["fields"]
        names = [field["name"] for field in fields]
        lists = [f["name"] for f in fields if f.get("default") == []]
        lists = [field for field in lists if self.versions.added(name, field)]
        typed = [
            f"{f['name']}: {aliases.get(f['name']) or self.annotation(f['type'])}"
            + (f" = {self.default(f)}" if f.get("default", []) != [] else "")
            + " | None = None" * (f["name"] in lists)
            for f in fields
        ]
        stores = [f"self.{n} = {n}" + " or []" * (n in lists) for n in names]
        reads = [line for field in fields for line in self.read_versioned(name, field)]
        writes = [f"out.need({first})"] if (first := self.versions.first(name)) > 1 else []
        writes += [line for field in fields for line in self.write_versioned(name, field)]
        for field, alias in aliases.items():
            reads[reads.index(f"{field} = []")] = f"{field}: {alias} = []"
        methods = {
            f"def __init__(self, {', '.join(typed)}) -> None:": stores,
            "def values(self) -> list[object]:": [f"return [self.{', self.'.join(names)}]"],
            "def write(self, out: Writer) -> None:": writes,
            f"@staticmethod\n    def read(source: Reader) -> {name}:": [
                *reads,
                f"return {name}({', '.join(names)})",
            ],
        }
        if name in self.branches:
            methods["def branch(self) -> int:"] = [f"return {self.branches[name]}"]
        lines = [ACYCLIC, f"class {name}({base}):", f"    {comment(schema['doc'])}"]
        lines.append(f"    __slots__ = {tuple(sorted(names[inherited:]))!r}")
        for head, body in methods.items():
            lines += [f"    {head}", *(f"        {line}" for line in body)]
        return "\n".join(lines)

    def base(self, name: str, branches: list[Schema]) -> tuple[str, int]:
        """A class for the leading fields that all of a batch's messages share."""
        shared = [f for f in branches[0]["fields"] if all(f in b["fields"] for b in branches)]
        lines = [ACYCLIC, f"class {name}(Record):", f'    """Any message of {name}Batch."""']
        lines.append(f"    __slots__ = {tuple(sorted(f['name'] for f in shared))!r}")
        lines += [f"    {f['name']}: {self.annotation(f['type'])}" for f in shared]
        return "\n".join(lines), len(shared)

    def module(self, module: str) -> str:
        top = self.schemas[module]
        union = union_of(top)
        base = top["name"].removesuffix("Batch") if top["name"].endswith("Batch") else None
        parts = [
            f'"""Generated from schemas/{module}.avsc, which documents each field."""',
            IMPORTS,
        ]
        for name, home in self.homes.items():
            if home != module and (home == "values" or MODULES.index(home) < MODULES.index(module)):
                tables = f", {name.upper()}_INDEXES, {name.upper()}_SYMBOLS" * (home == "values")
                parts.append(f"from zaraba.messages.{home} import {name}{tables}")
        digests = [f"{v}: bytes.fromhex({d!r})" for v, d in self.versions.digests[module].items()]
        parts.append(f"FINGERPRINTS: Final = {{{', '.join(digests)}}}")
        inherited = 0
        if base:
            source, inherited = self.base(base, union)
            parts.append(source)
        for named in definitions(top):
            if self.homes[named["name"]] != module:
                continue
            if base and named in union:
                parts.append(self.record(named, base, inherited, {}))
            else:
                aliases = {"messages": f"list[{base}]"} if base and named is top else {}
                parts.append(self.record(named, "Record", 0, aliases))
        parts.append(self.dispatch(union, base or self.annotation(union)))
        return "\n".join(parts)

    def dispatch(self, union: list[Schema], result: str) -> str:
        names = [name_of(branch) for branch in union]
        lines = [
            f"def _read_branch(source: Reader) -> {result}:",
            "    index = source.read_index()",
        ]
        for index, name in enumerate(names):
            value = "None" if name == "null" else f"{name}.read(source)"
            lines += [f"    if index == {index}:", f"        return {value}"]
        return "\n".join([*lines, '    raise ValueError(f"no message has the index {index}")'])

    def files(self) -> dict[Path, str]:
        enums = [self.enum(named) for named in self.types.values() if "symbols" in named]
        values = "\n".join(['"""Generated from the enums in schemas/."""', IMPORTS, *enums])
        sources = {"values": values} | {module: self.module(module) for module in MODULES}
        return {PACKAGE / f"{name}.py": source for name, source in sources.items()}


def tidy(path: Path, source: str) -> str:
    for command in (["check", "--quiet", "--fix-only", "--select", "F401,I"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--stdin-filename", str(path)]
        source = subprocess.check_output(ruff, input=source, text=True, cwd=ROOT)
    return source


def main() -> None:
    for path, source in Generator().files().items():
        text = tidy(path, source)
        if path.exists() and path.read_text() == text:
            continue
        if "--check" in sys.argv:
            sys.exit(f"{path.name} is behind its schema. Run `make messages`.")
        path.write_text(text)


if __name__ == "__main__":
    main()
