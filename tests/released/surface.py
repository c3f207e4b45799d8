"""Everything public, a line each. `python -m tests.released.surface` pins what is new."""

import ast
import dataclasses
import inspect
import re
from enum import Enum
from pathlib import Path
from types import SimpleNamespace

import yaml

import zaraba
from tests.harness import ROOT
from zaraba.clearing.reports.members import HEADERS as REPORTS
from zaraba.cli.arguments import build_parser
from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.fix.protocol import dictionary, tags
from zaraba.gateway.http.app import make_app
from zaraba.replay.outputs import HEADERS
from zaraba.replay.rows import COLUMNS
from zaraba.rulebook.settings.setting_types import Table

PINNED = Path(__file__).with_name("surface.txt")


def present():
    parts = _commands(build_parser()), _routes(), _fix(), _metrics(), _chart(), _python(), _files()
    return {" ".join(map(str, words)) for part in parts for words in part}


def pinned():
    return set(PINNED.read_text().splitlines())


def _commands(parser, inherited=()):
    flags = [flag for action in parser._actions for flag in action.option_strings]
    yield "command", parser.prog
    for flag in set(flags) - set(inherited):
        yield "command", parser.prog, flag
    positions = [action for action in parser._actions if not action.option_strings]
    for place, action in enumerate(positions):
        if isinstance(action.choices, dict):
            for child in action.choices.values():
                yield from _commands(child, flags)
        else:
            yield "command", parser.prog, f"{place}:{action.dest}"
    for action in (a for a in parser._actions if a not in positions or type(a.choices) is not dict):
        for choice in action.choices or ():
            yield "command", parser.prog, f"{action.dest}={choice}"


def _routes():
    app = make_app(None, SimpleNamespace(metrics=True))
    yield "route", "WEBSOCKET", app.url_path_for("stream")
    described = app.openapi()
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            yield "route", method.upper(), path
            for parameter in route.get("parameters", []):
                yield "route", method.upper(), path, parameter["name"]
    for name, schema in described["components"]["schemas"].items():
        for part in schema.get("properties") or schema.get("enum") or []:
            yield "json", name, part


def _fix():
    """A tag is written as the first of a pair or by a Body, and read by `get` or `in`."""
    checks = "dictionary", "validation"
    for kind in dictionary.REQUIRED:
        yield "fix takes", kind
    for path in ROOT.glob("services/zaraba/gateway/fix/**/*.py"):
        text = re.sub(r"\btags\.([A-Z_]+)\b", lambda m: str(getattr(tags, m[1])), path.read_text())
        for node in ast.walk(ast.parse(text)) if path.stem not in checks else ():
            match node:
                case ast.Tuple([ast.Constant(int(tag)), _]) if tag > 0:
                    yield "fix writes", tag
                case ast.Call(
                    ast.Attribute(_, "text" | "number" | "time"), [ast.Constant(int(tag)), _]
                ):
                    yield "fix writes", tag
                case ast.Call(ast.Attribute(_, "get" | "all"), [ast.Constant(int(tag)), *_]):
                    yield "fix reads", tag
                case ast.Compare(ast.Constant(int(tag)), [ast.In() | ast.NotIn()]):
                    yield "fix reads", tag
    yield from (
        ("fix reads", tag) for tag in (tags.SELF_MATCH_PREVENTION_INSTRUCTION, tags.LOSS_CUT)
    )


def _metrics():
    for path in ROOT.glob("services/zaraba/*/**/*.py"):
        yield from (("metric", name) for name in re.findall(r'"(zaraba_\w+)"', path.read_text()))


def _chart(values=None, prefix=""):
    values = values or yaml.safe_load((ROOT / "charts/zaraba/values.yaml").read_text())
    for key, value in values.items():
        yield "chart", prefix + key
        if value and isinstance(value, dict):
            yield from _chart(value, f"{prefix}{key}.")


def _python():
    classes = {name: getattr(zaraba, name) for name in zaraba.__all__}
    classes |= {f"api.{name}": found for name, found in vars(zaraba.api).items()}
    for name, found in classes.items():
        if name in zaraba.__all__:
            yield "python", name
        if not inspect.isclass(found) or not found.__module__.startswith("zaraba"):
            continue
        if issubclass(found, Enum):
            yield from (("python", name, f"{one.name}={one.value}") for one in found)
        elif dataclasses.is_dataclass(found):
            yield from (("python", name, field.name) for field in dataclasses.fields(found))
        else:
            yield from _methods(name, found)


def _methods(name, found):
    for method, function in vars(found).items():
        if method.startswith("_") and not (method.endswith("__") and inspect.isfunction(function)):
            continue
        yield "python", f"{name}.{method}"
        parameters = inspect.signature(function).parameters if callable(function) else {}
        for place, parameter in enumerate(list(parameters.values())[1:]):
            where = "" if parameter.kind >= parameter.KEYWORD_ONLY else f"{place}:"
            yield "python", f"{name}.{method}", where + parameter.name


def _files():
    yield from (("replay column", name) for name in COLUMNS)
    yield from (("replay action", name) for name in ACTIONS)
    for name, header in (HEADERS | REPORTS).items():
        yield from (("output", name, column) for column in header.split(","))
    for table in Table.__subclasses__():
        yield from (("venue", table.__name__, key) for key in table.model_fields)


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | present())))
