"""Keep each position's average cost at the end of each day that changed it.

The table is brought up to date now and then, as far as a sequence that is noted for each shard.
A reader folds the few movements since, so it is right whoever has booked them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, cast

from sqlalchemy import ColumnElement, Connection, Date, Select, and_, bindparam, func, select, true

from zaraba.clearing.average_cost import (
    EXERCISES,
    OFFSETS,
    Change,
    Cost,
    Holding,
    as_if_corrected,
    fold,
    is_plain,
)
from zaraba.clearing.in_lists import in_parts
from zaraba.clearing.tables import archived_movements, costs, movements, positions, settings
from zaraba.messages.values import TradeKind
from zaraba.storage.sql import upsert

_AT_ONCE = 200_000  # Events, which bounds the memory for a ledger that has no costs yet.
_TRADES = frozenset(kind.value for kind in TradeKind)
_M, _KEY = movements.c, ("instrument", "member", "account")
_CHANGES = (
    select(
        *(_M[name] for name in (*_KEY, "trading_day", "sequence", "kind", "trade_number")),
        *(_M.long, _M.short, _M.price),
    )
    .where(*(_M.kind != kind for kind in sorted(OFFSETS)))
    .order_by(_M.sequence, _M.number)
)
_OF_SHARD = _M.shard == bindparam("shard")
_SINCE = _CHANGES.where(_OF_SHARD, _M.sequence.between(bindparam("first"), bindparam("last")))
_NEWEST = select(func.max(_M.sequence)).where(_OF_SHARD)
_NOTED = select(settings.c.value).filter_by(name=bindparam("name"))
_STALE = costs.delete().where(
    *(costs.c[name] == bindparam(name) for name in _KEY), costs.c.trading_day > bindparam("day")
)


def _latest() -> Select[Any]:
    """Select each position's last row up to `day`. Starting from positions avoids reading all."""
    other = costs.alias().c
    last = select(func.max(other.trading_day)).where(
        *(other[name] == positions.c[name] for name in _KEY),
        other.trading_day <= bindparam("day", type_=Date),
    )
    is_last = costs.c.trading_day == last.correlate(positions).scalar_subquery()
    joined = and_(*(costs.c[name] == positions.c[name] for name in _KEY), is_last)
    return select(costs).select_from(positions.outerjoin(costs, joined))


_LATEST = _latest()
_LATEST_OF = _LATEST.where(positions.c.instrument.in_(bindparam("symbols")))


def shards_in(db: Connection) -> list[str]:
    names = db.scalars(select(settings.c.name).where(settings.c.name.startswith("venue.")))
    return sorted(name.removeprefix("venue.") for name in names)


def newest_sequence(db: Connection, shard: str) -> int:
    found: int | None = db.scalar(_NEWEST, {"shard": shard})
    return -1 if found is None else found


def keep_costs(db: Connection, shard: str, newest_changes: Sequence[Change] = ()) -> None:
    """Fold the shard's new movements into the table. The caller may have the last ones at hand."""
    newest = newest_sequence(db, shard)
    while (done := _folded(db, shard)) < newest:
        last = min(newest, done + _AT_ONCE)
        _write(db, _fold_new(db, shard, done, last, newest_changes))
        upsert(db, settings, [{"name": f"costs.{shard}", "value": last}])


def cost_again(db: Connection, shard: str, symbols: Iterable[str], day: date) -> None:
    """Fold these instruments again from a day on, since their movements have been edited."""
    keep_costs(db, shard)
    done = _folded(db, shard)
    for part in in_parts(symbols):
        edited = select(*(costs.c[name] for name in _KEY)).where(costs.c.instrument.in_(part))
        found = db.execute(edited.where(costs.c.trading_day >= day))
        _write(db, _fold_again(db, dict.fromkeys(found, day), done, done))


def costs_at(db: Connection, day: date, wanted: ColumnElement[bool]) -> dict[Holding, Cost]:
    """Return the positions that a condition on `positions` selects, as at the end of a day."""
    found = dict(_stored(db.execute(_LATEST.where(wanted), {"day": day})))
    named = select(*(positions.c[name] for name in _KEY)).where(wanted)
    chosen = {tuple(row) for row in db.execute(named)}
    for shard in shards_in(db):
        new = _fold_new(db, shard, _folded(db, shard), newest_sequence(db, shard))
        for holding, days in new.items():
            if holding in chosen and days[0].day <= day:
                found[holding] = [cost for cost in days if cost.day <= day][-1]
    return {holding: cost for holding, cost in found.items() if cost.day > date.min}


def _folded(db: Connection, shard: str) -> int:
    found: int | None = db.scalar(_NOTED, {"name": f"costs.{shard}"})
    return -1 if found is None else found


def _fold_new(
    db: Connection, shard: str, done: int, last: int, at_hand: Sequence[Change] = ()
) -> dict[Holding, list[Cost]]:
    """Return the days that the movements after `done` change, each list from a day that stands."""
    unseen = min(last, at_hand[0][4] - 1) if at_hand else last
    rows = _changes(db, _SINCE, {"shard": shard, "first": done + 1, "last": unseen})
    rows += [change for change in at_hand if done < change[4] <= last]
    by_holding = _by_holding(rows)
    starts = _stored_at(db, {symbol for symbol, _, _ in by_holding}, date.max)
    are_plain = is_plain(rows)
    traded = {} if are_plain else _sequences(rows)
    folded, late = {}, {}
    for holding, own in by_holding.items():
        start = starts.get(holding, Cost())
        changes, is_whole = (own, True) if are_plain else as_if_corrected(own, traded)
        days = [start.day] + [change[3] for change in changes]
        if is_whole and days == sorted(days):
            folded[holding] = fold(start, changes)
        else:
            late[holding] = min(change[3] for change in own)
    return folded | _fold_again(db, late, done, last)


def _fold_again(
    db: Connection, late: dict[Holding, date], done: int, last: int
) -> dict[Holding, list[Cost]]:
    """Fold each position from the start of its day, since a correction has reached back."""
    groups: dict[tuple[str, date], list[Holding]] = defaultdict(list)
    for holding, day in late.items():
        groups[holding[0], day].append(holding)
    folded = {}
    for (symbol, day), holdings in groups.items():
        since = _CHANGES.where(_M.instrument == symbol, _M.trading_day >= day, _M.sequence <= last)
        rows = _changes(db, since.where(_concerning(holdings, symbol, day)), {})
        by_holding, traded = _by_holding(rows), _sequences(rows)
        starts = _stored_at(db, [symbol], date.fromordinal(day.toordinal() - 1))
        is_summed = db.scalar(select(archived_movements).filter_by(trading_day=day)) is not None
        ends = _stored_at(db, [symbol], day) if is_summed else {}
        for holding in holdings:
            start, own, before = starts.get(holding, Cost()), by_holding[holding], []
            old = [change for change in own if change[3] == day and change[4] <= done]
            # Sums have lost their order, so the cost that the day ended with must stand. The
            # trades of an account that exercised or was assigned are never summed.
            if old and holding in ends and not any(change[5] in EXERCISES for change in old):
                proceeds = fold(start, old)[-1].proceeds
                before, start = [start], ends[holding]._replace(proceeds=proceeds)
                own = [change for change in own if change[3] > day or change[4] > done]
            folded[holding] = before + fold(start, as_if_corrected(own, traded)[0])
    return folded


def _concerning(holdings: Collection[Holding], symbol: str, day: date) -> ColumnElement[bool]:
    """Select the rows of these accounts' members, and of the trades that they may have taken up."""
    members = {member for _, member, _ in holdings}
    if len(members) > 100:
        return true()
    other = movements.alias().c
    taken = select(other.trade_number).where(other.instrument == symbol, other.trading_day >= day)
    taken = taken.where(other.kind.in_(["give_up", "block_take_up"]))
    return _M.member.in_(members) | _M.trade_number.in_(taken)


def _changes(db: Connection, query: Select[Any], values: dict[str, object]) -> list[Change]:
    return cast("list[Change]", [tuple(row) for row in db.execute(query, values).all()])


def _by_holding(rows: Iterable[Change]) -> dict[Holding, list[Change]]:
    """An account's two sides of one trade are joined, since neither came before the other."""
    found: dict[Holding, list[Change]] = defaultdict(list)
    for row in rows:
        own = found[row[:3]]
        if own and (last := own[-1])[4] == row[4] and last[9] == row[9] and row[5] in _TRADES:
            own[-1] = *row[:7], last[7] + row[7], last[8] + row[8], row[9]
        else:
            own.append(row)
    return found


def _sequences(rows: Iterable[Change]) -> dict[int, int]:
    return {row[6]: row[4] for row in rows if row[5] in _TRADES}


def _stored_at(db: Connection, symbols: Iterable[str], day: date) -> dict[Holding, Cost]:
    parts = (db.execute(_LATEST_OF, {"symbols": part, "day": day}) for part in in_parts(symbols))
    return {holding: cost for rows in parts for holding, cost in _stored(rows)}


def _stored(rows: Iterable[Any]) -> Iterator[tuple[Holding, Cost]]:
    for symbol, member, account, day, lots, cost, proceeds in rows:
        if day is not None:
            yield (symbol, member, account), Cost(day, lots, int(cost), int(proceeds))


def _write(db: Connection, folded: dict[Holding, list[Cost]]) -> None:
    stale, rows = [], []
    for holding, days in folded.items():
        key: dict[str, object] = dict(zip(_KEY, holding, strict=True))
        stale.append(key | {"day": days[0].day})
        rows += [
            key | {"trading_day": day, "lots": lots, "cost": str(cost), "proceeds": str(proceeds)}
            for day, lots, cost, proceeds in days
            if day > date.min
        ]
    if stale:
        db.execute(_STALE, stale)
    upsert(db, costs, rows)
