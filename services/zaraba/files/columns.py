"""Match a header's cells to column names, and say what kind of value each column holds."""

from __future__ import annotations

import re
import sys
from collections.abc import Collection
from typing import Final

from zaraba.files.encodings import plain

TEXT: Final = 0
LOTS: Final = 1
FIGURE: Final = 2
DATE: Final = 3
TIME: Final = 4
# A name means the same in every kind of file.
KINDS: Final = {
    **dict.fromkeys(["qty", "min_qty", "display_qty", "max_qty", "max_rate"], LOTS),
    **dict.fromkeys(["price", "trigger", "width", "low", "high", "amount", "rate"], FIGURE),
    **dict.fromkeys(["date", "expire"], DATE),
    "time": TIME,
}
_OTHER_NAMES: Final = {
    "quantity": "qty",
    "symbol": "instrument",
    "order_id": "id",
    "timestamp": "time",
    "time_in_force": "tif",
    "limit_price": "price",
    "expiry": "expire",
}


def column_names(cells: list[str], known: Collection[str]) -> list[str]:
    """Turn headings such as "Min Qty", "Quantity" and "Price (JPY)" into column names."""
    names = [re.sub(r"[\s-]+", "_", plain(cell).strip().lower()) for cell in cells]
    for n, name in enumerate(names):
        short = name.partition("(")[0].rstrip("_")
        meant = _OTHER_NAMES.get(short, short)
        if meant in known and meant not in names:
            names[n] = meant
    return [sys.intern(name) for name in names]
