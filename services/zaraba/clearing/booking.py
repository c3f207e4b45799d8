"""Book trades: the record of fills, and each account's gross position."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection

from zaraba.bus.sql import upsert
from zaraba.clearing import tables
from zaraba.messages.events import Instrument, Traded
from zaraba.messages.values import Side
from zaraba.rulebook.instruments import is_strategy
from zaraba.rulebook.members import member_of

Row = dict[str, Any]


def fill_rows(shard: str, sequence: int, trade: Traded) -> list[Row]:
    """Positions are held in outrights, so a strategy fill is booked by its legs."""
    return [
        {
            "shard": shard,
            "sequence": sequence,
            "number": number,
            "trade_number": trade.trade_number,
            "time_ns": trade.time_ns,
            "member": member_of(fill.trader),
            "account": fill.account.value,
            "instrument": fill.instrument,
            "lots": fill.lots if fill.side is Side.BUY else -fill.lots,
            "price": fill.price,
        }
        for number, fill in enumerate(trade.fills)
        if not is_strategy(fill.instrument)
    ]


def define_instruments(db: Connection, instruments: Iterable[Instrument]) -> None:
    rows = [
        {
            "symbol": instrument.symbol,
            "kind": instrument.kind.value,
            "decimals": instrument.decimals,
            "multiplier": Decimal(instrument.multiplier),
            "currency": instrument.currency,
        }
        for instrument in instruments
    ]
    upsert(db, tables.instruments, rows)


def book_fills(db: Connection, rows: list[Row]) -> None:
    if not rows:
        return
    db.execute(tables.fills.insert(), rows)
    traded: dict[tuple[str, str, str], list[int]] = defaultdict(lambda: [0, 0])
    for row in rows:
        traded[row["member"], row["account"], row["instrument"]][row["lots"] < 0] += abs(
            row["lots"]
        )
    changes = [
        {"member": m, "account": a, "instrument": i, "long": bought, "short": sold, "marked_net": 0}
        for (m, a, i), (bought, sold) in traded.items()
    ]
    upsert(db, tables.positions, changes, add=("long", "short", "marked_net"))
