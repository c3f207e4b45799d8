"""Open the clearing database, and read positions and cash from it."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Engine, select

from zaraba.bus.sql import sqlite_engine
from zaraba.clearing.tables import metadata, positions, variation
from zaraba.rulebook.money import total


class Position(NamedTuple):
    member: str
    account: str
    instrument: str
    long: int
    short: int


class Cash(NamedTuple):
    trading_day: date
    member: str
    account: str
    currency: str
    variation: Decimal


def open_database(path: Path) -> Engine:
    # A commit lost to a power cut takes its log position with it, and is booked again.
    engine = sqlite_engine(path, flush_each_commit=False)
    metadata.create_all(engine)
    return engine


def read_positions(engine: Engine) -> Iterator[Position]:
    query = select(*(positions.c[name] for name in Position._fields)).order_by(
        *positions.primary_key
    )
    with engine.connect() as db:
        yield from map(Position._make, db.execute(query))


def read_cash(engine: Engine) -> Iterator[Cash]:
    keys = [variation.c[name] for name in Cash._fields[:-1]]
    with engine.connect() as db:
        rows = db.execute(select(*keys, variation.c.amount).order_by(*keys))
        for key, group in groupby(rows, key=lambda row: row[:-1]):
            yield Cash._make([*key, total(row.amount for row in group)])
