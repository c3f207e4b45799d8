"""Pack the trail's oldest rows into compressed blocks, and read a block back.

A block is named by the number of its last entry.
"""

from __future__ import annotations

import asyncio
import logging
import time
import zlib
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise, takewhile
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json
from sqlalchemy import Connection, select

from zaraba.bus.log import LogError, UnavailableError
from zaraba.storage.database import Database
from zaraba.storage.scripts import Script
from zaraba.storage.tables import audit, audit_blocks, audit_keys, audit_packed, audit_spans
from zaraba.storage.trail.keys import keys_of_block
from zaraba.storage.trail.rows import last_settled_number

BLOCK_ENTRIES = 1_000
NAMES = audit.columns.keys()
REST_SECONDS = 1.0
_LOCK = zlib.crc32(b"zaraba.packing")
_RISING = ("number", "time_ns")  # Their steps are much shorter than they are.
_IS_UNPACKED = "EXISTS (SELECT 1 FROM audit WHERE number = ?)"

Columns = dict[str, Sequence[Any]]
logger = logging.getLogger(__name__)


class _Block(NamedTuple):
    columns: Columns
    data: bytes
    keys: list[int]


def encode(columns: Columns) -> bytes:
    """Deflate a line of JSON with each column's values, and then the details, end to end."""
    details = columns["detail"]
    rests = list(map(str.removeprefix, details, _openings(columns)))
    head = columns | {"detail": list(map(len, rests))}
    head["is_cut"] = [len(rest) < len(whole) for rest, whole in zip(rests, details, strict=True)]
    for name in _RISING:
        head[name] = [b - a for a, b in pairwise([0, *columns[name]])]
    return zlib.compress(to_json(head) + b"\n" + "".join(rests).encode(), 5)


def decode(number: int, data: bytes) -> Columns:
    try:
        head, _, rest = zlib.decompress(data).partition(b"\n")
    except zlib.error as error:
        raise LogError(f"Block {number} of the audit trail is damaged: {error}.") from None
    columns: Columns = from_json(head)
    for name in _RISING:
        columns[name] = list(accumulate(columns[name]))
    rests, ends = rest.decode(), pairwise(accumulate(columns["detail"], initial=0))
    parts = zip(_openings(columns), columns.pop("is_cut"), ends, strict=True)
    columns["detail"] = [opening * is_cut + rests[a:b] for opening, is_cut, (a, b) in parts]
    return columns


def _openings(columns: Columns) -> list[str]:
    """A report's detail mostly opens by repeating its columns, and is then stored without that.

    Stored blocks depend on this text, so it must not change.
    """
    names = "kind shard serial time_ns trader request order_id order_number instrument"
    return [
        f'{{"kind":"{kind}","shard":"{shard}","serial":{serial},"time_ns":{time_ns},'
        f'"trader":"{trader}",'
        + (f'"request":"{request}",' if request else "")
        + f'"order":{{"id":"{order_id}","trader":"{trader}","number":"{number}",'
        f'"instrument":"{instrument}",'
        for kind, shard, serial, time_ns, trader, request, order_id, number, instrument in zip(
            *(columns[name] for name in names.split()), strict=True
        )
    ]


async def keep_packing(database: Database) -> None:
    """It rests as long as it works, so that orders have the process for at least half the time."""
    while True:
        started = time.monotonic()
        try:
            is_packed = await pack_block(database)
        except UnavailableError as error:
            logger.debug("The audit trail was not packed. %s", error)
            is_packed = False
        await asyncio.sleep(time.monotonic() - started if is_packed else REST_SECONDS)


async def pack_block(database: Database, is_due: Callable[[int], bool] | None = None) -> bool:
    """Pack the oldest rows if they fill a block, and say whether they did.

    With `is_due`, pack however few there are, up to the first whose time is not due.
    """
    block = await database.read(lambda db: _prepare(db, is_due))
    if block is not None:
        await database.write(lambda db: _write(db, block))
    return block is not None


def _prepare(db: Connection, is_due: Callable[[int], bool] | None) -> _Block | None:
    number = audit.c.number
    last_needed = select(number).order_by(number).offset(1 if is_due else BLOCK_ENTRIES)
    if db.scalar(last_needed.limit(1)) is None:
        return None
    # The newest row stays, since SQLite would otherwise begin to number from 1 again.
    oldest = select(audit).where(number < last_settled_number(db)).order_by(number)
    rows: Sequence[Any] = db.execute(oldest.limit(BLOCK_ENTRIES)).all()
    if is_due is not None:
        rows = list(takewhile(lambda row: is_due(row.time_ns), rows))
    if not rows:
        return None
    columns: Columns = dict(zip(NAMES, zip(*rows, strict=True), strict=True))
    return _Block(columns, encode(columns), keys_of_block(columns))


def _write(db: Connection, block: _Block) -> None:
    """Of two that pack the same rows, the second finds the first of them gone, and does nothing."""
    columns = block.columns
    first, number, times = columns["number"][0], columns["number"][-1], columns["time_ns"]
    reach = select(audit_blocks.c.reach_ns).order_by(audit_blocks.c.number.desc()).limit(1)
    row = number, min(times), max(*times, db.scalar(reach) or 0)
    reports = sorted(p for p in zip(columns["shard"], columns["serial"], strict=True) if p[0])
    spans = [part for span in dict(reports).items() for part in (*span, number)]
    keys = [part for key in block.keys for part in (key, number)]
    with Script(db) as script:
        if script.is_postgres:
            script.execute(f"SELECT pg_advisory_xact_lock({_LOCK})")
        for table, values in (
            (audit_blocks, row),
            (audit_packed, (number, block.data)),
            (audit_keys, keys),
            (audit_spans, spans),
        ):
            names = [column.name for column in table.columns if not column.nullable]
            script.insert(table, names, values, only_if=(_IS_UNPACKED, first))
        is_ours = "EXISTS (SELECT 1 FROM audit_blocks WHERE number = ?)"
        script.execute(f"DELETE FROM audit WHERE number <= ? AND {is_ours}", number, number)
