"""The gateways' database, used from the event loop. Writes keep their order and share commits."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from sqlalchemy import Connection, Engine, select

from zaraba.bus.sql import storage_errors, upsert
from zaraba.gateway import tables

T = TypeVar("T")
Work = Callable[[Connection], T]


class Database:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._waiting: list[tuple[Work[Any], asyncio.Future[Any]]] = []
        self._writer: asyncio.Task[None] | None = None
        tables.metadata.create_all(engine)

    def write(self, work: Work[T]) -> asyncio.Future[T]:
        """Queue work now. The future has its result once that is durable."""
        done: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        self._waiting.append((work, done))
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
        return (await asyncio.to_thread(self._transact, [work]))[0]  # type: ignore[no-any-return]

    async def setting(self, name: str) -> Any:
        query = select(tables.settings.c.value).filter_by(name=name)
        return await self.read(lambda db: db.scalar(query))

    async def set(self, **values: Any) -> None:
        rows = [{"name": name, "value": value} for name, value in values.items()]
        await self.write(lambda db: upsert(db, tables.settings, rows))

    async def close(self) -> None:
        if self._writer is not None:
            await self._writer
        self._engine.dispose()

    async def _write_all(self) -> None:
        while self._waiting:
            batch, self._waiting = self._waiting, []
            try:
                results = await asyncio.to_thread(self._transact, [work for work, _ in batch])
            except Exception as error:
                for _, done in batch:
                    if not done.done():
                        done.set_exception(error)
                continue
            for (_, done), result in zip(batch, results, strict=True):
                if not done.done():
                    done.set_result(result)

    def _transact(self, works: list[Work[Any]]) -> list[Any]:
        with storage_errors(), self._engine.begin() as db:
            return [work(db) for work in works]
