"""Read a file of scenarios for value at risk: a row for each scenario and contract."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from zaraba.files.forms import Forms
from zaraba.files.table import read_table

MAX_SCENARIO_ROWS = 50_000
_NEEDED = ("scenario", "contract", "price_percent")


def read_scenario_file(
    path: Path, forms: Forms, warn: Callable[[str], None] | None = None
) -> list[dict[str, str]]:
    """Each row gains its `line`, for a refusal to name."""
    known = (*_NEEDED, "kind", "volatility_points")
    rows = read_table(path, known, _NEEDED, forms, warn, MAX_SCENARIO_ROWS)
    return [row | {"line": str(line)} for line, row in rows.items()]
