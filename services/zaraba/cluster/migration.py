"""Ready a site for this release and a venue: tables, roles, topics, the operator and the rules.

Every step is safe to repeat, and to run beside a live market.
"""

from __future__ import annotations

import asyncio
import logging
from contextlib import AsyncExitStack
from dataclasses import dataclass

from zaraba.api import Role
from zaraba.bus.kafka_topics import TopicPolicy
from zaraba.bus.log import Log
from zaraba.bus.topics import EXCLUSIONS_TOPIC, SESSIONS_TOPIC, Topic, batch_in, pack, topics_of
from zaraba.cluster.market_settings import SharedClock
from zaraba.cluster.roles import Roles, grant_rights
from zaraba.cluster.site import SCHEMAS, Site
from zaraba.files.venues import rulebook_from
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.actions.routing import restated
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages.commands import Command, LoadRulebook, SwitchVersion
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.errors import InputError
from zaraba.rulebook.settings.change_review import check_unseen_change
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import Venue, check_change
from zaraba.runtime.upgrade import keep_operators_rules
from zaraba.storage.archive.log_files import ArchivedLog
from zaraba.storage.database import Database

OPERATOR = "EXCHANGE.OPERATOR"
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Migration:
    rulebook: Rulebook
    topics: TopicPolicy
    operator_password: str | None
    start_ns: int | None
    finish_upgrade: bool
    roles: Roles | None = None


async def migrate(site: Site, migration: Migration) -> None:
    async with AsyncExitStack() as stack:
        database = Database(engine := site.engine())
        stack.push_async_callback(database.close)
        for schema in SCHEMAS:
            await asyncio.to_thread(schema.migrate, engine)
        if migration.roles:
            await asyncio.to_thread(grant_rights, engine, migration.roles)
        await _admit_operator(Directory(database), migration.operator_password)
        log = await stack.enter_async_context(site.log(migration.topics))
        log.past = ArchivedLog(database)
        await _put_in_force(database, log, migration)


async def _admit_operator(directory: Directory, password: str | None) -> None:
    await directory.refresh()
    if directory.traders:
        return
    if not password:
        raise InputError(f"A new market needs ZARABA_OPERATOR_PASSWORD, for the login {OPERATOR}.")
    _, password_hash = new_password(password)
    if (member := OPERATOR.partition(".")[0]) not in directory.members:
        await directory.add_member(member)
    await directory.add_trader(OPERATOR, Role.OPERATOR, password_hash)


async def _put_in_force(database: Database, log: Log, migration: Migration) -> None:
    given, text = migration.rulebook, await database.setting("venue")
    is_behind = bool(text) and (await database.setting("log_version") or 1) < LATEST_VERSION
    if is_behind and migration.finish_upgrade:
        await keep_operators_rules(database, given)
    seen = await database.setting("given_venue")
    # The last release's processes may still run, and could not read this release's venue files.
    must_wait = is_behind and not migration.finish_upgrade and given.text not in (seen, text)
    if must_wait:
        check_change(parse_venue(seen or text), given.venue)
        logger.warning("The venue file has changed. It is loaded only with --finish-upgrade.")
    # Rules that the operator loaded stand until the file given here is itself changed.
    rulebook = rulebook_from(text) if must_wait or given.text == seen else given
    old = parse_venue(text) if text else None
    if old is not None:
        check_change(old, rulebook.venue)
    shards = rulebook.venue.shards
    of_shards = [topic.name for shard in shards for topic in topics_of(shard)]
    await log.create([SESSIONS_TOPIC, EXCLUSIONS_TOPIC, *of_shards])
    ends = await log.ends([Topic("commands", shard).name for shard in shards])
    clock = SharedClock(database)
    if old is None and not any(ends.values()) and migration.start_ns is not None:
        await clock.start_at(migration.start_ns)
    await clock.refresh()
    if text and text != rulebook.text:
        check_unseen_change(rulebook_from(text), rulebook, clock.now_ns())
    load = LoadRulebook(clock.now_ns(), "migrate", rulebook.text, rulebook.holidays)
    missed = restated(rulebook.venue, await database.setting("standing") or [], load.time_ns)
    switch = SwitchVersion(0, "", LATEST_VERSION)
    batches: dict[Topic, list[Command]] = {}
    for shard in shards:
        topic, is_known = Topic("commands", shard), old is not None and shard in old.shards
        is_new = not ends[topic.name]
        if not is_known and not is_new:  # The database is new, or older than the shard.
            check_change(await _first_venue(log, topic), rulebook.venue)
        if is_known and is_new:
            cure = "Give the Kafka and --topic-prefix that go with this database, or restore them."
            raise InputError(f"The database knows the shard {shard}, but its log is empty. {cure}")
        if is_new:
            batches[topic] = [switch, load, *missed]
        else:  # A running shard takes its time from its leader alone.
            again = LoadRulebook(0, load.request, load.venue, load.holidays)
            batches[topic] = [switch, again] if migration.finish_upgrade else [again]
    for topic, batch in batches.items():
        await log.append(topic.name, pack(topic, batch))
    # Last, so that no process turns to a new shard before its log has begun.
    if migration.finish_upgrade or not any(ends.values()):
        await database.set(log_version=LATEST_VERSION)
    await database.set(venue=rulebook.text, given_venue=seen if must_wait else given.text)
    logger.info("%s is in force, on the shards %s.", rulebook.venue.name, ", ".join(shards))


async def _first_venue(log: Log, topic: Topic) -> Venue:
    """What no change may alter is still as this has it."""
    reader = await log.reader({topic.name: 0})
    try:
        commands = batch_in("commands", (await reader.read())[0]).messages
    finally:
        await reader.close()
    for command in commands:
        if isinstance(command, LoadRulebook):
            return parse_venue(command.venue)
    raise InputError(f"The topic {topic.name} is not a market's. Choose another --topic-prefix.")
