"""Read a file of positions that move to or from a linked exchange."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from zaraba.files.forms import Forms
from zaraba.files.table import read_table

_NEEDED = ("date", "member", "instrument", "side", "qty", "price")


def read_link_rows(
    path: Path, forms: Forms, warn: Callable[[str], None] | None = None
) -> dict[int, dict[str, str]]:
    known = (*_NEEDED, "account", "direction", "id", "customer")
    return read_table(path, known, _NEEDED, forms, warn)


def read_link_file(path: Path, forms: Forms) -> list[dict[str, str]]:
    return list(read_link_rows(path, forms).values())
