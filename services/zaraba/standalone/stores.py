"""Open a data folder's log and databases."""

from __future__ import annotations

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from zaraba.bus.sqlite_log import SqliteLog
from zaraba.bus.topics import EXCLUSIONS_TOPIC, SESSIONS_TOPIC, topics_of
from zaraba.clearing.database import open_database
from zaraba.rulebook.errors import InputError
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.runtime.stores import Stores
from zaraba.standalone.folder import FORMAT, DataFolder
from zaraba.storage.archive.log_files import ArchivedLog
from zaraba.storage.database import SCHEMA, Database
from zaraba.storage.sql import sqlite_engine


async def open_stores(folder: DataFolder, stack: AsyncExitStack) -> tuple[Stores, SqliteLog]:
    log = await stack.enter_async_context(SqliteLog(folder.log))
    engine = sqlite_engine(folder.gateway_database, flush_each_commit=True)
    SCHEMA.migrate(engine)
    database = Database(engine)
    stack.push_async_callback(database.close)
    ledger = open_database(folder.clearing_database)
    stack.callback(ledger.dispose)
    log.past = ArchivedLog(database)
    await log.create([SESSIONS_TOPIC, EXCLUSIONS_TOPIC])
    return Stores(log, database, ledger, folder.snapshots_of), log


@asynccontextmanager
async def stores_in(folder: DataFolder, appends: bool) -> AsyncIterator[Stores]:
    """For a command from outside. Unless it appends to the log, the exchange may be running."""
    if not (folder.log.exists() and folder.gateway_database.exists()):
        raise InputError(f"No exchange has run in {folder.path}. Give its --data.")
    async with AsyncExitStack() as stack:
        if appends:
            stack.enter_context(folder.locked())
        elif folder.read_format() < FORMAT:
            cure = "Start it once with this release's `zaraba up`."
            raise InputError(f"{folder.path} is as an earlier release left it. {cure}")
        stores, log = await open_stores(folder, stack)
        if not (text := await stores.database.setting("venue")):
            raise InputError(f"No exchange has run in {folder.path}. Give its --data.")
        await log.create([t.name for shard in parse_venue(text).shards for t in topics_of(shard)])
        yield stores
