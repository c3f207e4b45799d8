"""Book changes to positions: the record of each, and every account's gross position."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from typing import Any

from sqlalchemy import Connection

from zaraba.bus.sql import upsert
from zaraba.clearing.tables import movements, positions
from zaraba.messages.events import PositionsMoved, Traded
from zaraba.messages.values import Side
from zaraba.rulebook.instruments import is_strategy
from zaraba.rulebook.members import member_of

Row = dict[str, Any]
_COLUMNS = [column.name for column in movements.columns]


def fill_rows(shard: str, sequence: int, trade: Traded, day: date) -> list[Row]:
    """Positions are held in outrights, so a strategy fill is booked by its legs."""
    rows = []
    for number, fill in enumerate(trade.fills):
        if not is_strategy(fill.instrument):
            bought = fill.lots if fill.side is Side.BUY else 0
            source = (
                shard,
                sequence,
                number,
                day,
                trade.time_ns,
                trade.kind.value,
                trade.trade_number,
            )
            change = (
                member_of(fill.trader),
                fill.account.value,
                fill.instrument,
                bought,
                fill.lots - bought,
            )
            rows.append(dict(zip(_COLUMNS, (*source, *change, fill.price, fill.lots), strict=True)))
    return rows


def line_rows(shard: str, sequence: int, moved: PositionsMoved) -> list[Row]:
    rows = []
    for number, line in enumerate(moved.lines):
        source = (
            shard,
            sequence,
            number,
            moved.trading_day,
            moved.time_ns,
            moved.kind.value,
            moved.trade_number,
        )
        change = (
            line.member,
            line.account.value,
            line.instrument,
            line.long,
            line.short,
            line.price,
            line.fee_lots,
        )
        rows.append(dict(zip(_COLUMNS, (*source, *change), strict=True)))
    return rows


def book(db: Connection, rows: list[Row]) -> None:
    if not rows:
        return
    db.execute(movements.insert(), rows)
    sums: dict[tuple[str, str, str], list[int]] = defaultdict(lambda: [0, 0])
    for row in rows:
        change = sums[row["instrument"], row["member"], row["account"]]
        change[0] += row["long"]
        change[1] += row["short"]
    names = [column.name for column in positions.columns]
    upsert(
        db,
        positions,
        [dict(zip(names, (*key, *change), strict=True)) for key, change in sums.items()],
        add=("long", "short"),
    )
