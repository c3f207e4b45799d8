"""Open a site's Kafka and PostgreSQL, for a command that works on them from outside."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from zaraba.cluster.market_settings import is_upgraded
from zaraba.cluster.site import SCHEMAS, Site
from zaraba.cluster.snapshots import SnapshotTable
from zaraba.rulebook.errors import InputError
from zaraba.runtime.stores import Stores
from zaraba.storage.archive.log_files import ArchivedLog
from zaraba.storage.database import Database


@asynccontextmanager
async def stores_at(site: Site) -> AsyncIterator[Stores]:
    async with AsyncExitStack() as stack:
        engine = site.engine()
        stack.callback(engine.dispose)
        for schema in SCHEMAS:
            await asyncio.to_thread(schema.check, engine)
        database = Database(site.engine())
        stack.push_async_callback(database.close)
        if not await is_upgraded(database):
            cure = "Run `zaraba migrate --finish-upgrade` first."
            raise InputError(f"The last release's processes may still be running. {cure}")
        snapshots = SnapshotTable(engine, every_messages=0)
        stack.callback(snapshots.close)
        log = await stack.enter_async_context(site.log())
        log.past = ArchivedLog(database)
        yield Stores(log, database, engine, snapshots.store)
