"""The index of the trail's blocks: a block has a key for each thing that a search can ask for.

A key only says that a block may hold a match, so it can be short and be shared by many entries.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# The first of these that a search names leads it, so those that narrow most come first.
INDEXED = ("order_number", "order_id", "trader", "member", "instrument", "kind", "shard")
# A trader's fills can be rare among its quotes, so they have keys of their own.
FILL_KINDS = frozenset({"filled", "invalidated"})
OWNERS = ("trader", "member")


def keys_for(column: str, values: Iterable[Any], of_fills: bool = False) -> set[int]:
    texts = {value for value in values if value is not None}
    if column.startswith("order_"):  # Ids mostly count up, so a hundred of them share a key.
        texts = {text[:-2] for text in texts}
    name = f"fills.{column}" if of_fills else column
    return {zlib.crc32(f"{name}={text}".encode(errors="replace")) - 2**31 for text in texts}


def keys_of_block(columns: Mapping[str, Sequence[Any]]) -> list[int]:
    keys = {key for column in INDEXED for key in keys_for(column, columns[column])}
    fills = [place for place, kind in enumerate(columns["kind"]) if kind in FILL_KINDS]
    for column in OWNERS:
        keys |= keys_for(column, (columns[column][place] for place in fills), of_fills=True)
    return sorted(keys)
