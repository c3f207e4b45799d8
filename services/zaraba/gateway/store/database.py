"""The gateways' database, used from the event loop. Writes keep their order and share commits."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import Connection, Engine, select

from zaraba.bus.log import UnavailableError
from zaraba.gateway.store import tables
from zaraba.storage.schema import Schema
from zaraba.storage.sql import storage_errors, take_turn, upsert

SCHEMA = Schema("gateway", Path(__file__).with_name("migrations"))
RETRY_SECONDS = 0.2
_TURNS_TO_GATHER = 2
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

    def write(self, work: Work[T], insist: bool = False) -> asyncio.Future[T]:
        """Queue work now. The future has its result once that is durable.

        While the server is away, work that insists keeps its place, and the rest fails.
        """
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Write(work, done, insist))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write_all())
        return done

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
        rows = [{"name": name, "value": value} for name, value in values.items()]
        await self.write(lambda db: upsert(db, tables.settings, rows))

    async def change(self, name: str, change: Callable[[Any], Any]) -> None:
        """In one transaction, so that two gateways lose neither's change."""

        def work(db: Connection) -> None:
            upsert(db, tables.settings, [{"name": name, "value": change(_setting(db, name))}])

        await self.write(work)

    def give_up(self) -> None:
        """From now on nothing insists, so that a process can stop while the server is away."""
        self._is_closing = True

    async def close(self) -> None:
        self.give_up()
        if self._writer is not None:
            await self._writer
        self._engine.dispose()

    async def _write_all(self) -> None:
        while self._waiting:
            # A report wakes its session, whose write can share this commit if it is given time.
            for _ in range(_TURNS_TO_GATHER):
                await asyncio.sleep(0)
            batch, self._waiting = self._waiting, []
            if kept := await self._commit(batch):
                self._waiting[:0] = kept
                await asyncio.sleep(RETRY_SECONDS)

    async def _commit(self, batch: list[_Write]) -> list[_Write]:
        """Returns what is to be tried again."""
        try:
            results = await asyncio.to_thread(self._transact, [write.work for write in batch])
        except UnavailableError as error:
            self.is_away = True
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
        with storage_errors(), self._engine.begin() as db:
            # Gateways record the same reports. Taking turns rules out deadlock, and makes the
            # trail's numbers appear in order.
            take_turn(db, "gateway")
            return [work(db) for work in works]

    def _query(self, work: Work[T]) -> T:
        with storage_errors(), self._engine.connect() as db:
            return work(db)


def _setting(db: Connection, name: str) -> Any:
    return db.scalar(select(tables.settings.c.value).filter_by(name=name))
