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
    **dict.fromkeys(["price_percent", "volatility_points"], FIGURE),
    **dict.fromkeys(["date", "expire"], DATE),
    "time": TIME,
}
_OTHER_NAMES: Final = {
    "symbol": "instrument",
    "order_id": "id",
    "timestamp": "time",
    "time_in_force": "tif",
    "limit_price": "price",
    "expiry": "expire",
    **dict.fromkeys(["max_lots", "max_size", "max_order_size", "max_order_qty"], "max_qty"),
    **dict.fromkeys(["qty_limit", "size_limit", "order_size_limit", "lot_limit"], "max_qty"),
    **dict.fromkeys(["rate_limit", "max_requests", "max_order_rate"], "max_rate"),
    **dict.fromkeys(["clearer", "clearing_firm", "clears_through"], "clearing_member"),
    **dict.fromkeys(["member_code", "member_id"], "member"),
    "member_name": "name",
    "trader_id": "trader",
    "products": "contracts",
    "price_type": "kind",
}
_SHORT_WORDS: Final = {"maximum": "max", "minimum": "min", "quantity": "qty"}


def column_names(cells: list[str], known: Collection[str]) -> list[str]:
    """Turn headings such as "Min Qty", "MaxQuantity" and "Price (JPY)" into column names."""
    names = [re.sub(r"[\s-]+", "_", plain(cell).strip().lower()) for cell in cells]
    for n, name in enumerate(names):
        heading = re.sub("(?<=[a-z])(?=[A-Z])", " ", plain(cells[n]).partition("(")[0])
        words = [word for word in re.split(r"[\s._-]+", heading.lower()) if word]
        short = "_".join([_SHORT_WORDS.get(word, word) for word in words])
        meant = _OTHER_NAMES.get(short, short)
        if name not in known and meant in known and meant not in names:
            names[n] = meant
    return [sys.intern(name) for name in names]
