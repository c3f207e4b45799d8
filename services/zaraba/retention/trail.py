"""Move the audit trail's blocks to the archive, or let the oldest go for good."""

from __future__ import annotations

import asyncio
from datetime import date
from itertools import takewhile
from typing import Any

from sqlalchemy import Connection, func, select

from zaraba.retention.days import TradingDays
from zaraba.storage.archive.containers import Record, read_parts, schema_of, write_verified
from zaraba.storage.archive.stores import ArchiveError, Store
from zaraba.storage.database import Database
from zaraba.storage.scripts import Script
from zaraba.storage.tables import audit, audit_blocks, audit_keys, audit_packed, audit_spans
from zaraba.storage.trail.blocks import decode, pack_block
from zaraba.storage.trail.keys import keys_of_block

BLOCKS_IN_FILE = 25
_BLOCKS = (
    select(audit_blocks, audit_packed.c.data)
    .join(audit_packed, audit_packed.c.block == audit_blocks.c.number)
    .order_by(audit_packed.c.block)
)


async def copy_trail(database: Database, store: Store, days: TradingDays, last_day: date) -> int:
    """Archive each block that began by the end of `last_day`, and return how many entries."""
    while await pack_block(database, lambda time_ns: days.at(time_ns) <= last_day):
        pass
    count, waiting = 0, _BLOCKS.where(audit_blocks.c.file.is_(None)).limit(BLOCKS_IN_FILE)
    while blocks := await database.read(lambda db: db.execute(waiting).all()):
        if (day := days.at(blocks[0].first_time_ns)) > last_day:
            break
        count += await _copy(database, store, day, _begun_by(days, day, blocks))
    return count


def _begun_by(days: TradingDays, day: date, blocks: Any) -> list[Any]:
    return list(takewhile(lambda block: days.at(block.first_time_ns) <= day, blocks))


async def _copy(database: Database, store: Store, day: date, blocks: list[Any]) -> int:
    parts = [_records(block) for block in blocks]
    stem = f"audit/{parts[0][0]['number']:015}-{blocks[-1].number:015}.{day}"
    schema = schema_of("AuditEntry", audit)
    name = await asyncio.to_thread(write_verified, store, stem, schema, parts)

    def note(db: Connection) -> None:
        with Script(db) as script:
            for part, block in enumerate(blocks):
                update = "UPDATE audit_blocks SET file = ?, part = ? WHERE number = ?"
                script.execute(update, name, part, block.number)

    await database.write(note)
    return sum(map(len, parts))


async def drop_archived_trail(database: Database, store: Store) -> int:
    """Drop the blocks that the archive gives back unchanged, and return how many entries."""
    count, archived = 0, _BLOCKS.where(audit_blocks.c.file.is_not(None)).limit(BLOCKS_IN_FILE)
    while blocks := await database.read(lambda db: db.execute(archived).all()):
        count += await _drop(database, store, [b for b in blocks if b.file == blocks[0].file])
    return count


async def _drop(database: Database, store: Store, blocks: list[Any]) -> int:
    parts = await asyncio.to_thread(read_parts, store, blocks[0].file)
    if any(parts[block.part] != _records(block) for block in blocks):
        raise ArchiveError(f"{blocks[0].file} in {store.name} differs from the audit trail.")
    dropping = audit_packed.delete().where(audit_packed.c.block.in_(b.number for b in blocks))
    await database.write(lambda db: db.execute(dropping))
    return sum(len(parts[block.part]) for block in blocks)


def _records(block: Any) -> list[Record]:
    columns = decode(block.number, block.data)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def count_blocks(db: Connection) -> int:
    return db.scalar(select(func.count()).select_from(audit_blocks)) or 0


def forget_oldest_block(db: Connection) -> int:
    """Return the latest time that the trail no longer covers."""
    block = db.execute(_BLOCKS.limit(1)).one()
    keys = keys_of_block(decode(block.number, block.data))
    db.execute(audit_keys.delete().filter_by(block=block.number).where(audit_keys.c.key.in_(keys)))
    db.execute(audit_packed.delete().filter_by(block=block.number))
    db.execute(audit_blocks.delete().filter_by(number=block.number))
    # A shard's last span stays, since it tells a recorder what not to write again.
    lasts = select(func.max(audit_spans.c.block)).group_by(audit_spans.c.shard)
    old = audit_spans.c.block <= block.number
    db.execute(audit_spans.delete().where(old, audit_spans.c.block.not_in(lasts)))
    return int(block.reach_ns)
