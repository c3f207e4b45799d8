"""The audit trail gives the same answers from its rows, its blocks and its archive."""

import asyncio
import random
import sqlite3
from contextlib import closing
from datetime import date

import pytest
from sqlalchemy import func, select

from zaraba import Sandbox
from zaraba.retention.trail import copy_trail, drop_archived_trail, forget_oldest_block
from zaraba.storage import tables
from zaraba.storage.archive.location import Location, store_at
from zaraba.storage.database import SCHEMA, Database
from zaraba.storage.scripts import Script
from zaraba.storage.trail import blocks, search
from zaraba.storage.trail.rows import append_to_trail, remove_repeats
from zaraba.storage.trail.search import Between, Entry, NotNull, find

KINDS = ["accepted", "filled", "cancelled", "invalidated"]
TRADERS = ["A.1", "A.2", "B.1", "場.\n1"]
DAY = date(2026, 12, 21)


class OneDay:
    def at(self, time_ns):
        return DAY


def entries(rng, count):
    serials = {"F": 0, "G": 0}
    for n in range(count):
        trader = "QUIET.1" if n in (3, count // 2) else rng.choice(TRADERS)
        member, time_ns = trader.partition(".")[0], n * 100 + rng.randint(0, 900)
        if rng.random() < 0.1:
            yield Entry(
                0, None, None, time_ns, "logon", member, trader, "", "", None, "", None, "é\n"
            )
            continue
        serials[shard := rng.choice("FFFG")] += rng.randint(1, 9)
        order = max(1, n - rng.randint(0, 300))
        yield Entry(
            *(0, shard, serials[shard], time_ns, rng.choice(KINDS), member, trader),
            *(f"{shard}-270{rng.randint(1, 3)}", f"o{order}", f"{shard}.{order}", f"r{n}"),
            *(rng.choice([None, None, "filled"]), f'{{"n":{n}}}'),
        )


def conditions(rng, trail):
    one, other = sorted(rng.sample([entry for entry in trail if entry.shard], 2))
    shard = "shard", [one.shard]
    choices = [
        [("trader", rng.sample([*TRADERS, "QUIET.1", "NOBODY"], rng.randint(0, 2)))],
        [("member", [one.member])],
        [("instrument", [one.instrument])],
        [("order_id", [one.order_id, "o"])],
        [("order_number", [entry.order_number or "" for entry in rng.sample(trail, 90)])],
        [("kind", rng.sample([*KINDS, "logon"], rng.randint(1, 2)))],
        [("ending", NotNull())],
        [("request", [one.request])],
        [("number", Between(one.number))],
        [("time_ns", Between(low=one.time_ns)), ("time_ns", Between(high=other.time_ns))],
        rng.choice(
            [
                [shard, ("serial", Between(one.serial, one.serial + rng.randint(0, 2_000)))],
                [shard, ("serial", [entry.serial or 0 for entry in rng.sample(trail, 9)])],
            ]
        ),
    ]
    return [condition for some in rng.sample(choices, rng.randint(0, 3)) for condition in some]


async def write(database, rows):
    def work(db):
        with Script(db) as script:
            append_to_trail(script, Entry._fields[1:], [v for row in rows for v in row[1:]])
            for shard in "FG":
                remove_repeats(script, shard)

    await database.write(work)


@pytest.fixture
async def trail(database, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_ENTRIES", 40)
    SCHEMA.migrate(database)
    opened = Database(database)
    await write(opened, list(entries(random.Random(1), 2_000)))
    yield opened
    await opened.close()


async def pack(database):
    while await blocks.pack_block(database):
        pass


async def check_searches(database, everything, count=60):
    rng = random.Random(2)
    for _ in range(count):
        asked, limit, back = (
            conditions(rng, everything),
            rng.choice([1, 30, None]),
            rng.random() < 0.5,
        )
        expected = [e for e in everything if all(getattr(e, n) in allowed for n, allowed in asked)]
        found = await database.read(lambda db: find(db, asked, limit, back))  # noqa: B023
        assert found == sorted(expected, reverse=back)[:limit], asked


async def count_of(database, table):
    return await database.read(lambda db: db.scalar(select(func.count()).select_from(table)))


async def test_a_search_finds_the_same_wherever_the_entries_lie(trail, tmp_path):
    everything = await trail.read(lambda db: find(db, []))
    assert len(everything) == 2_000
    await asyncio.gather(pack(trail), pack(trail))  # Twins pack at once.
    assert await count_of(trail, tables.audit) <= 40
    await check_searches(trail, everything, 200)
    await trail.set(archive=[str(tmp_path)])
    store = store_at(Location(str(tmp_path)))
    assert await copy_trail(trail, store, OneDay(), DAY) == 1_999
    assert await drop_archived_trail(trail, store) == 1_999
    assert await count_of(trail, tables.audit_packed) == 0
    await check_searches(trail, everything)


def test_a_block_keeps_real_reports_whole_in_a_small_part_of_their_size(tmp_path):
    with Sandbox(data=tmp_path) as exchange:
        for n in range(30):
            exchange.client().buy("EY-2703", 2, 99, id=f'{n}"' if n % 9 else str(n))
            exchange.client("BETA.1").sell("EY-2703", 1, 99)
        exchange.operator.fills()
    with closing(sqlite3.connect(tmp_path / "gateway.sqlite")) as file:
        rows = file.execute("SELECT * FROM audit").fetchall()
    columns = dict(zip(blocks.NAMES, map(list, zip(*rows, strict=True)), strict=True))
    assert blocks.decode(1, data := blocks.encode(columns)) == columns
    assert len(data) < 40 * len(rows)


async def test_reports_that_are_written_again_after_packing_are_kept_once(trail):
    everything = await trail.read(lambda db: find(db, []))
    await pack(trail)
    for _ in range(49):
        await trail.write(forget_oldest_block)
    await write(trail, [entry for entry in everything if entry.shard])
    assert await trail.read(lambda db: find(db, [])) == everything[-40:]
    assert await count_of(trail, tables.audit_keys) == 0
    assert await count_of(trail, tables.audit_spans) <= 4


@pytest.mark.parametrize(
    ("asked", "most"),
    [
        ([("trader", ["QUIET.1"]), ("shard", ["F"]), ("serial", Between(0))], 2),
        ([("member", ["QUIET"]), ("kind", ["filled"])], 2),
        ([("trader", ["A.1"]), ("order_id", ["never-used"])], 0),
        ([("order_number", ["F.1234"])], 11),
        ([("time_ns", Between(low=100_000)), ("time_ns", Between(high=101_000))], 2),
        ([("shard", ["F"]), ("serial", [5, 5_000])], 2),
    ],
)
async def test_a_search_opens_only_the_blocks_that_may_match(trail, monkeypatch, asked, most):
    await pack(trail)
    opened = []
    monkeypatch.setattr(search, "decode", lambda *b: opened.append(b) or blocks.decode(*b))
    await trail.read(lambda db: find(db, asked))
    assert len(opened) <= most < await count_of(trail, tables.audit_blocks) / 4
