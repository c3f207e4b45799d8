"""Tell whether the engine is compiled, and tune the garbage collector."""

from __future__ import annotations

import gc
from importlib.util import find_spec


def is_compiled() -> bool:
    spec = find_spec("zaraba.matching.engine")
    return spec is not None and not (spec.origin or "").endswith(".py")


def build_name() -> str:
    return "compiled engine" if is_compiled() else "interpreted engine"


def tune_collector() -> None:
    """Collect cycles rarely, since reference counting already frees orders and messages."""
    gc.set_threshold(50_000)
