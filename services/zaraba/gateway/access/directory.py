"""Keep the members and their traders. Reads come from memory, and changes go to the database."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection, Table, select

from zaraba.api import Member, Role, Trader
from zaraba.gateway.access.roster import Roster, find_active_member, find_member, find_trader
from zaraba.storage import tables
from zaraba.storage.database import Database
from zaraba.storage.scripts import Script


class Directory:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._changing = asyncio.Lock()
        self._watchers: dict[Callable[[], None], None] = {}
        self.members: dict[str, Member] = {}
        self.traders: dict[str, Trader] = {}
        self.password_hashes: dict[str, str] = {}

    async def refresh(self) -> None:
        """Read the directory again, to pick up changes made through other gateways."""
        async with self._changing:
            await self._load()

    @contextmanager
    def watching(self, on_change: Callable[[], None]) -> Iterator[None]:
        """Call a function as each change takes effect, before any other task can run."""
        self._watchers[on_change] = None
        try:
            yield
        finally:
            del self._watchers[on_change]

    def member(self, code: str) -> Member:
        return find_member(self.members, code)

    def active_member(self, code: str) -> Member:
        return find_active_member(self.members, code)

    def trader(self, name: str) -> Trader:
        return find_trader(self.traders, name)

    async def add_member(
        self, code: str, name: str = "", clearing_member: str | None = None
    ) -> Member:
        async with self.change() as roster:
            roster.add_member(code, name, clearing_member)
            roster.check_clearing(code)
        return roster.members[code]

    async def change_member(self, code: str, **changes: Any) -> Member:
        async with self.change() as roster:
            roster.change_member(code, **changes)
            roster.check_clearing(code)
            if changes.get("retired"):
                roster.check_operator()
        return roster.members[code]

    async def add_trader(
        self, name: str, role: Role, password_hash: str | None = None, **settings: Any
    ) -> Trader:
        """Add a trader. If no hash is given, nobody can log in as it until a password is set."""
        async with self.change() as roster:
            roster.add_trader(name, role, password_hash, **settings)
        return roster.traders[name]

    async def change_trader(
        self, name: str, password_hash: str | None = None, **changes: Any
    ) -> Trader:
        async with self.change() as roster:
            roster.change_trader(name, password_hash, **changes)
            roster.check_operator()
        return roster.traders[name]

    @asynccontextmanager
    async def change(self) -> AsyncIterator[Roster]:
        """Yield a copy to change, and save it in one transaction unless the block raises."""
        async with self._changing:
            await self._load()  # A change could otherwise undo another gateway's.
            roster = Roster(dict(self.members), dict(self.traders), dict(self.password_hashes))
            yield roster
            await self._save(roster)
            self._adopt(roster)

    async def _save(self, roster: Roster) -> None:
        hashes = roster.password_hashes
        members = [asdict(m) for code, m in roster.members.items() if self.members.get(code) != m]
        traders = [
            asdict(trader) | {"password_hash": hashes[name]}
            for name, trader in roster.traders.items()
            if (self.traders.get(name), self.password_hashes.get(name)) != (trader, hashes[name])
        ]

        def save(db: Connection) -> None:
            with Script(db) as script:
                _replace_rows(script, tables.members, members)
                _replace_rows(script, tables.traders, traders)

        await self._database.write(save)

    async def _load(self) -> None:
        def load(db: Connection) -> list[list[dict[str, Any]]]:
            # Members are never removed, so reading them last finds that of every trader.
            found = (db.execute(select(t)).mappings() for t in (tables.traders, tables.members))
            return [[dict(row) for row in rows] for rows in found]

        traders, members = await self._database.read(load)
        hashes = {row["name"]: row.pop("password_hash") for row in traders}
        for row in traders:
            row["role"] = Role(row["role"])
            row["contracts"] = None if row["contracts"] is None else tuple(row["contracts"])
        self._adopt(
            Roster(
                {row["code"]: Member(**row) for row in members},
                {row["name"]: Trader(**row) for row in traders},
                hashes,
            )
        )

    def _adopt(self, roster: Roster) -> None:
        if roster == Roster(self.members, self.traders, self.password_hashes):
            return
        # What has not changed keeps its identity, so that a connection can tell at a glance.
        if roster.members != self.members:
            self.members = roster.members
        old = self.traders
        self.traders = {n: old[n] if old.get(n) == t else t for n, t in roster.traders.items()}
        self.password_hashes = roster.password_hashes
        for on_change in list(self._watchers):
            on_change()


def _replace_rows(script: Script, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    key, *others = names = [column.name for column in table.columns]
    changes = ", ".join(f'"{name}" = excluded."{name}"' for name in others)
    values = [row[name] for row in rows for name in names]
    script.insert(table, names, values, f'ON CONFLICT ("{key}") DO UPDATE SET {changes}')
