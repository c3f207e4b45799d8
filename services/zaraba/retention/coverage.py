"""Find how much of each topic no service will read again, because its snapshot covers that."""

from __future__ import annotations

import asyncio
from collections.abc import Callable

from sqlalchemy import func, select

from zaraba.bus.service import Service
from zaraba.bus.topics import SESSIONS_TOPIC, Topic
from zaraba.clearing.store import booked_positions
from zaraba.gateway.shards.follower import ShardView
from zaraba.gateway.shards.listeners import Listeners
from zaraba.implied.service import ImpliedService
from zaraba.matching.service import MatchingService
from zaraba.messages.snapshots import Snapshot
from zaraba.recorder.service import RecorderService
from zaraba.rulebook.settings.venue import Venue
from zaraba.runtime.stores import Stores
from zaraba.settlement.service import SettlementService
from zaraba.storage.sql import one_moment
from zaraba.storage.tables import connections
from zaraba.surveillance.service import SurveillanceService


async def first_needed(
    stores: Stores, venue: Venue, snapshot_of: Callable[[str], Snapshot | None]
) -> dict[str, int]:
    """Return the first offset that each topic must keep."""
    read_from = await stores.log.ends([SESSIONS_TOPIC])
    journal = select(func.min(connections.c.journal_offset))
    if (offset := await stores.database.read(lambda db: db.scalar(journal))) is not None:
        read_from[SESSIONS_TOPIC] = offset
    read_from |= await asyncio.to_thread(_read_from, stores, venue, snapshot_of)
    # A service checks its position against the record before it.
    return {topic: max(0, offset - 1) for topic, offset in read_from.items()}


def _read_from(
    stores: Stores, venue: Venue, snapshot_of: Callable[[str], Snapshot | None]
) -> dict[str, int]:
    with one_moment(stores.ledger) as db:
        booked = booked_positions(db)
    events = [Topic("events", shard).name for shard in venue.shards]
    lowest = {name: booked[name].offset if name in booked else 0 for name in events}
    for shard in venue.shards:
        for service in _services(stores, venue, shard):
            snapshot = snapshot_of(service.name)
            saved = [*snapshot.inputs, snapshot.output] if snapshot else []
            offsets = {position.topic: position.offset for position in saved if position}
            for topic in filter(None, [*service.inputs, service.output]):
                offset = offsets.get(topic.name, 0)
                lowest[topic.name] = min(offset, lowest.get(topic.name, offset))
    return lowest


def _services(stores: Stores, venue: Venue, shard: str) -> list[Service]:
    return [
        MatchingService(shard),
        ImpliedService(shard),
        SettlementService(shard),
        SurveillanceService(shard),
        RecorderService(shard, venue.zone, stores.database),
        ShardView(shard, Listeners()),
    ]
