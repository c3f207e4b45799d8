"""The database that gateways and recorders share, used from the event loop.

Writes keep their order. On SQLite they share commits. On PostgreSQL each statement commits by
itself, so work that must take effect together is written as one `Script`.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection, Engine, Text, cast, select

from zaraba.bus.log import UnavailableError
from zaraba.storage import tables
from zaraba.storage.schema import Schema
from zaraba.storage.scripts import Script
from zaraba.storage.sql import insert_new, storage_errors

SCHEMA = Schema("gateway", Path(__file__).with_name("migrations"))
RETRY_SECONDS = 0.2
_REPLACING = "ON CONFLICT (name) DO UPDATE SET value = excluded.value"
T = TypeVar("T")
Work = Callable[[Connection], T]


class _Write(NamedTuple):
    work: Work[Any]
    done: asyncio.Future[Any]
    insist: bool


class Database:
    def __init__(self, engine: Engine) -> None:
        self.is_away = False
        self._engine = engine
        self._waiting: list[_Write] = []
        self._writer: asyncio.Task[None] | None = None
        self._is_closing = False
        self._is_postgres = engine.dialect.name == "postgresql"
        self._fast_lane = ThreadPoolExecutor(1)

    def write(self, work: Work[T], insist: bool = False) -> asyncio.Future[T]:
        """Queue work now. The future has its result once that is durable.

        While the server is away, work that insists keeps its place, and the rest fails.
        """
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Write(work, done, insist))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write_all())
        return done

    async def write_at_once(self, work: Work[T]) -> T:
        """Write without waiting behind other work. SQLite has one writer, so there it queues."""
        if not self._is_postgres:
            return await self.write(work)
        loop = asyncio.get_running_loop()
        try:
            result = await loop.run_in_executor(self._fast_lane, self._query, work)
        except UnavailableError:
            self.is_away = True
            raise
        self.is_away = False
        return result

    async def flush(self) -> None:
        """Wait for everything queued so far."""
        if self._writer is not None and not self._writer.done():
            await self.write(lambda db: None)

    async def read(self, work: Work[T]) -> T:
        """Run a query that sees every write queued before it."""
        await self.flush()
        return await asyncio.to_thread(self._query, work)

    async def setting(self, name: str) -> Any:
        return await self.read(lambda db: _setting(db, name))

    async def set(self, **values: Any) -> None:
        def work(db: Connection) -> None:
            pairs = [part for pair in values.items() for part in pair]
            with Script(db) as script:
                script.insert(tables.settings, ("name", "value"), pairs, _REPLACING)

        await self.write(work)

    async def change(self, name: str, change: Callable[[Any], Any]) -> None:
        """Change a setting so that two gateways lose neither's change."""
        settings, text = tables.settings, cast(tables.settings.c.value, Text)

        def work(db: Connection) -> None:
            insert_new(db, settings, [{"name": name, "value": None}])
            while True:
                query = select(settings.c.value, text.label("text")).filter_by(name=name)
                old = db.execute(query).one()
                unchanged = settings.update().filter_by(name=name).where(text == old.text)
                if db.execute(unchanged.values(value=change(old.value))).rowcount:
                    return

        await self.write(work)

    def give_up(self) -> None:
        """From now on nothing insists, so that a process can stop while the server is away."""
        self._is_closing = True

    async def close(self) -> None:
        self.give_up()
        if self._writer is not None:
            await self._writer
        self._fast_lane.shutdown(wait=False)
        self._engine.dispose()

    async def _write_all(self) -> None:
        while self._waiting:
            count = 1 if self._is_postgres else len(self._waiting)
            batch, self._waiting = self._waiting[:count], self._waiting[count:]
            if kept := await self._commit(batch):
                self._waiting[:0] = kept
                await asyncio.sleep(RETRY_SECONDS)

    async def _commit(self, batch: list[_Write]) -> list[_Write]:
        """Returns what is to be tried again."""
        try:
            results = await asyncio.to_thread(self._transact, [write.work for write in batch])
        except UnavailableError as error:
            self.is_away = True
            batch, self._waiting = batch + self._waiting, []
            return self._fail(batch, error)
        except Exception as error:
            if len(batch) == 1:
                return self._fail(batch, error)
            # One write's fault must not fail those that shared its commit.
            half = len(batch) // 2
            kept = await self._commit(batch[:half])
            return kept + batch[half:] if kept else await self._commit(batch[half:])
        self.is_away = False
        for write, result in zip(batch, results, strict=True):
            if not write.done.done():
                write.done.set_result(result)
        return []

    def _fail(self, batch: list[_Write], error: Exception) -> list[_Write]:
        may_pass = isinstance(error, UnavailableError) and not self._is_closing
        for write in batch:
            if not (write.insist and may_pass) and not write.done.done():
                write.done.set_exception(error)
        return [write for write in batch if write.insist and may_pass]

    def _transact(self, works: list[Work[Any]]) -> list[Any]:
        with self._connect() as db, db.begin():
            return [work(db) for work in works]

    def _query(self, work: Work[T]) -> T:
        with self._connect() as db:
            return work(db)

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        with storage_errors(), self._engine.connect() as db:
            if self._is_postgres:
                from psycopg import ClientCursor  # Its package is an extra.

                # This cursor sends a statement and its values as one message, so the server never
                # waits for this process in the middle of a write.
                driver: Any = db.connection.driver_connection
                driver.cursor_factory = ClientCursor
                db.execution_options(isolation_level="AUTOCOMMIT")
            yield db


def _setting(db: Connection, name: str) -> Any:
    return db.scalar(select(tables.settings.c.value).filter_by(name=name))
