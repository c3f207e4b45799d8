"""Find entries of the trail among its rows, its blocks and its archived blocks.

The work grows with what is found, and not with the length of the trail.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, exists, select

from zaraba.storage.archive.containers import read_part
from zaraba.storage.archive.location import archive_of
from zaraba.storage.tables import audit, audit_blocks, audit_keys, audit_packed, audit_spans
from zaraba.storage.trail.blocks import NAMES, Columns, decode
from zaraba.storage.trail.keys import FILL_KINDS, INDEXED, OWNERS, keys_for

_HIGHEST = 2**63 - 1
_BLOCKS_AT_ONCE = 32
_KEYS_ASKED_SINGLY = 16  # Each is then read from the index in order, with no sorting.


class Entry(NamedTuple):
    number: int
    shard: str | None
    serial: int | None
    time_ns: int
    kind: str
    member: str
    trader: str
    instrument: str
    order_id: str
    order_number: str | None
    request: str
    ending: str | None
    detail: str


@dataclass(frozen=True)
class Between:
    """Both ends are included."""

    low: int = -_HIGHEST
    high: int = _HIGHEST

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int) and self.low <= value <= self.high


class NotNull:
    def __contains__(self, value: object) -> bool:
        return value is not None


# A column and the values allowed in it. One on `serial` goes with one that names a single shard.
Condition = tuple[str, Collection[Any] | Between | NotNull]


def find(
    db: Connection,
    conditions: Sequence[Condition],
    limit: int | None = None,
    newest_first: bool = False,
    reads_archive: bool = True,
) -> list[Entry]:
    # Rows are read first, so that one which is packed meanwhile is seen twice and never missed.
    order = audit.c.number.desc() if newest_first else audit.c.number
    query = select(audit).where(*map(_as_sql, conditions)).order_by(order).limit(limit)
    found = {row.number: Entry(*row) for row in db.execute(query)}
    if not (newest_first and len(found) == limit):
        packed = _in_blocks(db, conditions, newest_first, reads_archive)
        found |= {entry.number: entry for entry in islice(packed, limit)}
    return sorted(found.values(), reverse=newest_first)[:limit]


def _as_sql(condition: Condition) -> ColumnElement[bool]:
    column, allowed = audit.c[condition[0]], condition[1]
    if isinstance(allowed, Between):
        return column.between(allowed.low, allowed.high)
    return column.is_not(None) if isinstance(allowed, NotNull) else column.in_(allowed)


def _in_blocks(
    db: Connection, conditions: Sequence[Condition], newest_first: bool, reads_archive: bool
) -> Iterator[Entry]:
    tests = [(n, set(a) if isinstance(a, Collection) else a) for n, a in conditions]
    for number in _candidates(db, conditions, newest_first, reads_archive):
        if (columns := _load(db, number)) is None:
            continue
        places: Sequence[int] = range(len(columns["number"]))
        for name, allowed in tests:
            values = columns[name]
            places = [place for place in places if values[place] in allowed]
        for place in reversed(places) if newest_first else places:
            yield Entry(*(columns[name][place] for name in NAMES))


def _load(db: Connection, number: int) -> Columns | None:
    """Return None for a block that a bounded history has let go of."""
    query = select(audit_blocks.c.file, audit_blocks.c.part, audit_packed.c.data).outerjoin(
        audit_packed, audit_packed.c.block == audit_blocks.c.number
    )
    block = db.execute(query.where(audit_blocks.c.number == number)).first()
    if block is None:
        return None
    if block.data is not None:
        return decode(number, block.data)
    records = read_part(archive_of(db), block.file, block.part)
    return {name: [record[name] for record in records] for name in NAMES}


def _candidates(
    db: Connection, conditions: Sequence[Condition], newest_first: bool, reads_archive: bool
) -> Iterator[int]:
    """Yield, in order, the blocks that may hold a match."""
    given = dict(conditions)
    if isinstance(serials := given.get("serial"), Collection):
        yield from sorted(_holding(db, _shard_of(conditions), serials), reverse=newest_first)
        return
    low, high = _bounds(db, conditions)
    queries = _queries(conditions, reads_archive)
    while low <= high:
        found: set[int] = set()
        for query in queries:
            block = query.selected_columns[0]
            query = query.where(block.between(low, high)).limit(_BLOCKS_AT_ONCE)
            found.update(db.scalars(query.order_by(block.desc() if newest_first else block)))
        numbers = sorted(found, reverse=newest_first)[:_BLOCKS_AT_ONCE]
        yield from numbers
        if len(numbers) < _BLOCKS_AT_ONCE:
            return
        low, high = (low, numbers[-1] - 1) if newest_first else (numbers[-1] + 1, high)


def _queries(conditions: Sequence[Condition], reads_archive: bool) -> list[Select[Any]]:
    """Return queries whose answers, taken together, are the candidates."""
    blocks = audit_blocks.c
    wanted = [
        blocks.first_time_ns <= allowed.high
        for name, allowed in conditions
        if name == "time_ns" and isinstance(allowed, Between)
    ]
    if not reads_archive:
        wanted.append(exists().where(audit_packed.c.block == blocks.number))
    if not (groups := _key_groups(conditions)):
        return [select(blocks.number).where(*wanted)]
    query = select(audit_keys.c.block).distinct()
    if wanted:
        query = query.where(exists().where(blocks.number == audit_keys.c.block, *wanted))
    for keys in groups[1:]:
        also = audit_keys.alias().c
        query = query.where(exists().where(also.block == audit_keys.c.block, also.key.in_(keys)))
    if len(groups[0]) > _KEYS_ASKED_SINGLY:
        return [query.where(audit_keys.c.key.in_(groups[0]))]
    return [query.where(audit_keys.c.key == key) for key in groups[0]]


def _key_groups(conditions: Sequence[Condition]) -> list[set[int]]:
    """A block must have one key of each group."""
    listed = [(name, values) for name, values in conditions if isinstance(values, Collection)]
    of_fills = any(name == "kind" and FILL_KINDS.issuperset(kinds) for name, kinds in listed)
    return [
        keys_for(name, values, of_fills and name in OWNERS)
        for indexed in INDEXED
        for name, values in listed
        if name == indexed
    ]


def _bounds(db: Connection, conditions: Sequence[Condition]) -> tuple[int, int]:
    """Return the lowest and the highest block that the ranges among the conditions allow."""
    lows, highs, blocks = [0], [_HIGHEST], audit_blocks.c
    for name, allowed in conditions:
        if not isinstance(allowed, Between):
            continue
        if name == "number":
            lows.append(allowed.low)
        elif name == "time_ns":
            reached = select(blocks.number).where(blocks.reach_ns >= allowed.low)
            first = db.scalar(reached.order_by(blocks.reach_ns, blocks.number).limit(1))
            lows.append(first or _HIGHEST)
        elif name == "serial":
            for ends, serial in ((lows, allowed.low), (highs, allowed.high)):
                span = _span_reaching(db, _shard_of(conditions), serial)
                ends.append(span.block if span else _HIGHEST)
    return max(lows), min(highs)


def _holding(db: Connection, shard: str, serials: Collection[int]) -> Iterator[int]:
    reached = -1
    for serial in sorted(serials):
        if serial > reached:
            if (span := _span_reaching(db, shard, serial)) is None:
                return
            reached = span.last_serial
            yield span.block


def _span_reaching(db: Connection, shard: str, serial: int) -> Any:
    last = audit_spans.c.last_serial
    spans = select(audit_spans).filter_by(shard=shard).where(last >= serial)
    return db.execute(spans.order_by(last).limit(1)).first()


def _shard_of(conditions: Sequence[Condition]) -> str:
    shards = dict(conditions)["shard"]
    assert isinstance(shards, Collection), "a serial means something only within one shard"
    (shard,) = shards
    return str(shard)
