"""Have a shard refuse a logged command that stops it. The command stays in the log.

Exclusions have a topic of their own, which is read before a shard starts. So a rebuild, or a later
release that has mended the fault, refuses the same commands.
"""

from __future__ import annotations

import asyncio
from contextlib import aclosing

from zaraba.bus.log import Log, entries_of
from zaraba.bus.topics import EXCLUSIONS_TOPIC, Cursor, Topic
from zaraba.matching.service import CommandFault, MatchingService
from zaraba.messages.codec import EXCLUSIONS
from zaraba.messages.exclusions import CommandExcluded, ExclusionBatch
from zaraba.messages.snapshots import Position, ShardState, Snapshot
from zaraba.rulebook.errors import InputError
from zaraba.runtime.stores import Stores

_REASON_LETTERS = 2_000


async def read_exclusions(log: Log) -> list[CommandExcluded]:
    records = [entry.value async for entry in entries_of(log, EXCLUSIONS_TOPIC, 0)]
    found = (message for value in records for message in EXCLUSIONS.decode(value).messages)
    return [message for message in found if isinstance(message, CommandExcluded)]


async def exclude(stores: Stores, shard: str, offset: int, reason: str) -> list[CommandFault]:
    """Exclude each command at an offset that stops the shard when it is run here."""
    log, known = stores.log, await read_exclusions(stores.log)
    snapshot = await asyncio.to_thread(stores.snapshots(f"matching.{shard}").load)
    faults: list[CommandFault] = []
    added: list[CommandExcluded] = []
    while fault := await _first_fault(log, MatchingService(shard, known + added), snapshot, offset):
        if fault.offset != offset or any(fault.place == earlier.place for earlier in added):
            raise InputError(f"Nothing was excluded. {fault}")
        faults.append(fault)
        text = f"{fault.__cause__!r} {reason}".strip()[:_REASON_LETTERS]
        added.append(CommandExcluded(shard, offset, fault.place, text))
    if not added:
        raise InputError(f"Offset {offset} does not stop the shard {shard}. Nothing was excluded.")
    await log.append(EXCLUSIONS_TOPIC, [EXCLUSIONS.encode(ExclusionBatch(list(added)))])
    await log.barrier()
    return faults


async def _first_fault(
    log: Log, service: MatchingService, snapshot: Snapshot | None, last_offset: int
) -> CommandFault | None:
    published = snapshot.output if snapshot else None
    computed = published.sequence if published else 0
    if snapshot is not None and isinstance(snapshot.state, ShardState):
        service.restore(snapshot.state)
    cursor = Cursor(service.inputs[0], snapshot.inputs[0] if snapshot else None)
    try:
        async with aclosing(entries_of(log, cursor.topic.name, cursor.read_to)) as entries:
            async for entry in entries:
                if entry.offset > last_offset:
                    break
                if delivery := cursor.take(entry):
                    computed += len(service.handle(delivery).messages)
    except CommandFault as fault:
        if await _count_events(log, service.shard, published) > computed:
            cure = "Excluding it would change what members were told. Run the release that did."
            raise InputError(f"Offset {fault.offset} has been carried out before. {cure}") from None
        return fault
    return None


async def _count_events(log: Log, shard: str, since: Position | None) -> int:
    cursor = Cursor(Topic("events", shard), since)
    async for entry in entries_of(log, cursor.topic.name, cursor.read_to):
        cursor.take(entry)
    return cursor.position().sequence
