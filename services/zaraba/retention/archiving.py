"""One run of `zaraba archive`: copy the closed trading days, and drop them if asked."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from sqlalchemy import select

from zaraba.bus.topics import SESSIONS_TOPIC, topics_of
from zaraba.clearing import old_trades
from zaraba.files.venues import rulebook_from
from zaraba.retention.coverage import first_needed
from zaraba.retention.days import TradingDays
from zaraba.retention.topics import ArchivedTopic
from zaraba.retention.trail import copy_trail, drop_archived_trail
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.errors import InputError
from zaraba.runtime.stores import Stores
from zaraba.storage.archive.containers import checked
from zaraba.storage.archive.location import Location, location_of, store_at
from zaraba.storage.archive.stores import ArchiveError, Store
from zaraba.storage.sql import give_space_back, one_moment
from zaraba.storage.tables import audit_blocks


@dataclass
class Tally:
    records: int = 0  # Of the log.
    entries: int = 0  # Of the audit trail.
    days_of_trades: int = 0


@dataclass
class Archived:
    last_day: date | None  # None if no day has closed that is old enough.
    copied: Tally
    dropped: Tally
    awaiting_snapshots: int = 0  # Records that are archived, and that a service may still read.
    ended_bounded_history: bool = False
    lacks_its_start: bool = False  # A bounded history had already let some go.


async def archive(stores: Stores, location: Location, keep_days: int, drop: bool) -> Archived:
    rulebook = rulebook_from(await stores.database.setting("venue"))
    store = store_at(location)
    names = [topic.name for shard in rulebook.venue.shards for topic in topics_of(shard)]
    names.append(SESSIONS_TOPIC)
    topics = {n: await asyncio.to_thread(ArchivedTopic, stores.log, store, n) for n in names}
    await _check_is_ours(stores, store, rulebook, list(topics.values()))
    with one_moment(stores.ledger) as db:
        settled = old_trades.last_settled_day(db)
    last_day = settled and settled - timedelta(keep_days)
    done = Archived(last_day, Tally(), Tally())
    done.ended_bounded_history = bool(await stores.database.setting("history"))
    done.lacks_its_start = bool(await stores.database.setting("has_forgotten"))
    await stores.database.set(archive=list(location), history=0)
    if last_day is None:
        return done
    days = TradingDays(rulebook)
    for shard in rulebook.venue.shards:
        for topic in topics_of(shard):
            day_of = partial(days.of_record, topic)
            done.copied.records += await topics[topic.name].copy(day_of, last_day)
    # A session's steps carry no market time, so all of them go.
    done.copied.records += await topics[SESSIONS_TOPIC].copy(lambda entry: None, last_day)
    done.copied.entries = await copy_trail(stores.database, store, days, last_day)
    await _archive_trades(stores, store, last_day, drop, done)
    if drop:
        needed = await first_needed(stores, rulebook.venue, lambda n: stores.snapshots(n).load())
        for name, archived in topics.items():
            done.dropped.records += await archived.drop(needed[name])
            done.awaiting_snapshots += max(0, archived.end - 1 - needed[name])
        done.dropped.entries = await drop_archived_trail(stores.database, store)
        await stores.database.read(give_space_back)
        with stores.ledger.connect() as db:
            give_space_back(db)
    return done


async def _archive_trades(
    stores: Stores, store: Store, last_day: date, drop: bool, done: Archived
) -> None:
    with one_moment(stores.ledger) as db:
        days = old_trades.days_with_trades(db, last_day)
        final = old_trades.last_final_day(db) or date.min
    copied = {name.removeprefix("trades/")[:10] for name in store.names("trades")}
    for day in days:
        is_new, goes = str(day) not in copied, drop and day <= final
        if is_new or goes:  # Writing the files again proves them, just before the rows go.
            files = await asyncio.to_thread(old_trades.archive_trades, stores.ledger, store, day)
            done.copied.days_of_trades += is_new
        if goes:
            await asyncio.to_thread(old_trades.replace_by_sums, stores.ledger, day, files)
            done.dropped.days_of_trades += 1


async def _check_is_ours(
    stores: Stores, store: Store, rulebook: Rulebook, topics: list[ArchivedTopic]
) -> None:
    """Refuse another market's archive, and a place that lacks what was archived before."""
    label, name = "market/venue", f"{rulebook.venue.name}\n".encode()
    if (is_used := label in store.names("market")) and store.get(label) != name:
        raise InputError(f"{store.name} is the archive of another venue. Choose another --to.")
    for topic in topics:
        await topic.check_follows()
    if (old := await stores.database.read(location_of)) and (old.to != store.name or not is_used):
        is_whole = await _is_whole(stores, store, topics)
        if not is_whole and old.to == store.name:
            cure = "Restore its files, or say with --to where they are."
            raise ArchiveError(f"The archive {store.name} lacks what has been dropped. {cure}")
        if not is_whole:
            raise InputError(f"The archive is in {old.to}. Copy its files to {store.name} first.")
    if not is_used:
        store.put(label, name)


async def _is_whole(stores: Stores, store: Store, topics: list[ArchivedTopic]) -> bool:
    """Every file is read, since the operator may delete the old place on our word."""
    files = select(audit_blocks.c.file).where(audit_blocks.c.file.is_not(None)).distinct()
    wanted = await stores.database.read(lambda db: set(db.scalars(files)))
    with one_moment(stores.ledger) as db:
        wanted |= old_trades.archived_files(db)
    if not wanted <= {*store.names("audit"), *store.names("trades")}:
        return False
    has_forgotten = bool(await stores.database.setting("has_forgotten"))
    for topic in topics:
        if not await topic.has_no_gap(has_forgotten):
            return False
        wanted |= {file.name for file in topic.files}
    for name in sorted(wanted):
        await asyncio.to_thread(checked, store, name)
    return True
