"""Whether this installation's engine is compiled."""

from __future__ import annotations

from importlib.util import find_spec


def is_compiled() -> bool:
    spec = find_spec("zaraba.matching.engine")
    return spec is not None and not (spec.origin or "").endswith(".py")


def build_name() -> str:
    return "compiled engine" if is_compiled() else "interpreted engine"
