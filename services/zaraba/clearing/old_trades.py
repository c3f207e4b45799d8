"""Keep a closed day's trades as sums, by account, side and price, and read them from the archive.

The sums give the same money, positions and market figures as the trades did, so a late correction
of a price still works. Only a statement needs each trade, since average costs are kept apart.
Automatic offsets are as many as trades, and go the same way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from itertools import islice
from typing import Any

from sqlalchemy import ColumnElement, Connection, Engine, func, select

from zaraba.clearing.average_cost import EXERCISES
from zaraba.clearing.costs import keep_costs, newest_sequence, shards_in
from zaraba.clearing.tables import archived_movements, contracts, instruments, movements
from zaraba.storage.archive.containers import Record, read_records, schema_of, write_verified
from zaraba.storage.archive.stores import Store
from zaraba.storage.scripts import insert_many
from zaraba.storage.sql import one_moment, storage_errors, take_turn

BOOK_TRADES = ("outright", "implied", "strategy")
_ARCHIVED = (*BOOK_TRADES, "auto_offset")
_ROWS_IN_FILE = 100_000
_SUMMED = ("long", "short", "fee_lots")


def last_settled_day(db: Connection) -> date | None:
    """Return the last trading day that every contract has closed and settled."""
    found: date | None = db.scalar(select(func.min(contracts.c.settled_day)))
    return found


def last_final_day(db: Connection) -> date | None:
    """A settled day's trades can still be given up or invalidated, but not once the next is."""
    settled = last_settled_day(db)
    return settled and settled - timedelta(1)


def archived_files(db: Connection) -> set[str]:
    return {name for files in db.scalars(select(archived_movements.c.files)) for name in files}


def days_with_trades(db: Connection, last: date) -> list[date]:
    """Return the days up to `last` that still have a row for each fill."""
    day = movements.c.trading_day
    summed = db.scalar(select(func.max(archived_movements.c.trading_day))) or date.min
    traded = select(day).where(_is_indexed(), day > summed, day <= last)
    return sorted(db.scalars(traded.where(movements.c.kind.in_(_ARCHIVED)).distinct()))


def archive_trades(ledger: Engine, store: Store, day: date) -> list[str]:
    files: list[str] = []
    schema = schema_of("Movement", movements)
    with one_moment(ledger) as db:
        rows = _trades_on(db, day)
        while part := list(islice(rows, _ROWS_IN_FILE)):
            files.append(write_verified(store, f"trades/{day}.{len(files):04}", schema, [part]))
    return files


def archived_trades(store: Store, files: Iterable[str]) -> Iterator[Record]:
    for name in files:
        yield from read_records(store, name)


def replace_by_sums(ledger: Engine, day: date, files: list[str]) -> None:
    m = movements.c
    with one_moment(ledger) as db:
        moved = select(m.shard, m.trade_number).where(
            m.kind.not_in(BOOK_TRADES), m.trade_number > 0
        )
        named = {tuple(row) for row in db.execute(moved.where(_is_indexed(), m.trading_day >= day))}
        # A corrected price can undo an exercise, and the account's cost then needs each trade.
        exercised = select(m.instrument, m.member, m.account).where(m.kind.in_(EXERCISES))
        whole = {tuple(r) for r in db.execute(exercised.where(_is_indexed(), m.trading_day == day))}
        sums = _sums(
            _trades_on(db, day),
            lambda row: (
                (row["shard"], row["trade_number"]) in named
                or (row["instrument"], row["member"], row["account"]) in whole
            ),
        )
        seen = {shard: newest_sequence(db, shard) for shard in shards_in(db)}
    with storage_errors(), ledger.begin() as db:
        take_turn(db, "clearing")
        if db.scalar(select(archived_movements).filter_by(trading_day=day)) is None:
            for shard, newest in seen.items():
                keep_costs(db, shard)
                # An expired month can gain an offset dated to this day at any time.
                summed = _is_trade_on(day), m.shard == shard, m.sequence <= newest
                db.execute(movements.delete().where(*summed))
            db.execute(archived_movements.insert().values(trading_day=day, files=files))
            insert_many(db, movements, m.keys(), [tuple(row.values()) for row in sums])


def _sums(rows: Iterable[Record], is_kept: Callable[[Record], bool]) -> list[Record]:
    """A sum stands in the place of its first trade, so the day's first price is still known.

    So that its last is too, the last purchase stays as it is. So does any row that `is_kept`
    chooses.
    """
    kept: list[Record] = []
    sums: dict[tuple[Any, ...], Record] = {}
    last_bought: dict[tuple[str, str], Record] = {}
    for row in rows:
        if is_kept(row):
            kept.append(row)
            continue
        if row["long"]:
            key = row["instrument"], row["kind"]
            row, last_bought[key] = last_bought.get(key, {}), row
        if row:
            group = (row[name] for name in ("instrument", "kind", "member", "account", "price"))
            total = sums.setdefault((*group, not row["long"]), row)
            if total is not row:
                total |= {name: total[name] + row[name] for name in _SUMMED}
    return [*kept, *sums.values(), *last_bought.values()]


def _trades_on(db: Connection, day: date) -> Iterator[Record]:
    query = select(movements).where(_is_trade_on(day)).order_by(*movements.primary_key)
    return (row._asdict() for row in db.execute(query.execution_options(yield_per=10_000)))


def _is_trade_on(day: date) -> ColumnElement[bool]:
    return _is_indexed() & (movements.c.trading_day == day) & movements.c.kind.in_(_ARCHIVED)


def _is_indexed() -> ColumnElement[bool]:
    """It holds for every row, and lets the database use its index by instrument and day."""
    return movements.c.instrument.in_(select(instruments.c.symbol))
