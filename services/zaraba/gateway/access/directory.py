"""Keep the members and their traders. Reads come from memory, and changes go to the database."""

from __future__ import annotations

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import asdict, replace
from typing import Any

from sqlalchemy import Connection, select

from zaraba.api import Member, Role, Trader
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.access.rights import TRADING_ROLES
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import check_name, member_of
from zaraba.storage import tables
from zaraba.storage.database import Database
from zaraba.storage.sql import upsert

DEFAULT_RATE = 5_000
_PART = "[A-Za-z0-9][A-Za-z0-9_-]{0,23}"


class Directory:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._changing = asyncio.Lock()
        self.members: dict[str, Member] = {}
        self.traders: dict[str, Trader] = {}
        self.password_hashes: dict[str, str] = {}

    async def refresh(self) -> None:
        """Read the directory again, to pick up changes made through other gateways."""
        async with self._changing:
            await self._load()

    def member(self, code: str) -> Member:
        if code not in self.members:
            raise Refusal(Reason.INVALID, f"There is no member {quoted(code)}. Add it first.")
        return self.members[code]

    def trader(self, name: str) -> Trader:
        if name not in self.traders:
            raise Refusal(Reason.INVALID, f"There is no trader {quoted(name)}. Add it first.")
        return self.traders[name]

    async def add_member(
        self, code: str, name: str = "", clearing_member: str | None = None
    ) -> Member:
        async with self._change():
            _check_new(code, _PART, "up to 24 letters, digits, - and _", self.members)
            return await self._save_member(
                Member(code=code, name=name or code, clearing_member=clearing_member or code)
            )

    async def change_member(self, code: str, **changes: Any) -> Member:
        async with self._change():
            return await self._save_member(replace(self.member(code), **changes))

    async def add_trader(
        self, name: str, role: Role, password_hash: str | None = None, **settings: Any
    ) -> Trader:
        """Add a trader. If no hash is given, nobody can log in as it until a password is set."""
        async with self._change():
            _check_new(name, rf"{_PART}(\.{_PART})?", "MEMBER or MEMBER.DESK", self.traders)
            blank = Trader(
                name=name,
                member=self.member(member_of(name)).code,
                role=role,
                contracts=None,
                max_qty=None,
                max_rate=DEFAULT_RATE,
                replacement=None,
                enabled=True,
            )
            return await self._save_trader(
                replace(blank, **settings), password_hash or new_password()[1]
            )

    async def change_trader(
        self, name: str, password_hash: str | None = None, **changes: Any
    ) -> Trader:
        async with self._change():
            changed = replace(self.trader(name), **changes)
            after = (self.traders | {name: changed}).values()
            if not any(trader.role is Role.OPERATOR and trader.enabled for trader in after):
                raise Refusal(
                    Reason.NOT_PERMITTED, "That would leave no operator. Add another first."
                )
            if changes.get("replacement") is not None:
                self._check_replacement(changed, changes["replacement"])
            return await self._save_trader(changed, password_hash or self.password_hashes[name])

    @asynccontextmanager
    async def _change(self) -> AsyncIterator[None]:
        """Reload the directory before a change, which could otherwise undo another gateway's."""
        async with self._changing:
            await self._load()
            yield

    def _check_replacement(self, trader: Trader, name: str) -> None:
        found = self.traders.get(name)
        colleague = found and found.member == trader.member and found.role in TRADING_ROLES
        if not colleague or name == trader.name:
            raise Refusal(
                Reason.INVALID, f"A replacement must be another trader of {trader.member}."
            )

    async def _save_member(self, member: Member) -> Member:
        check_name(member.name, "name")
        if member.clearing_member != member.code:
            clearer = self.member(member.clearing_member)
            if clearer.clearing_member != clearer.code:
                raise Refusal(Reason.INVALID, f"{clearer.code} is not a clearing member.")
            if any(m.clearing_member == member.code != m.code for m in self.members.values()):
                raise Refusal(Reason.INVALID, f"{member.code} clears for others. Move them first.")
        row = {column.name: getattr(member, column.name) for column in tables.members.columns}
        await self._database.write(lambda db: upsert(db, tables.members, [row]))
        self.members = self.members | {member.code: member}
        return member

    async def _save_trader(self, trader: Trader, password_hash: str) -> Trader:
        row = asdict(trader) | {"password_hash": password_hash}
        await self._database.write(lambda db: upsert(db, tables.traders, [row]))
        self.traders[trader.name] = trader
        self.password_hashes[trader.name] = password_hash
        return trader

    async def _load(self) -> None:
        def load(db: Connection) -> list[list[dict[str, Any]]]:
            found = (db.execute(select(t)).mappings() for t in (tables.members, tables.traders))
            return [[dict(row) for row in rows] for rows in found]

        members, traders = await self._database.read(load)
        # What has not changed keeps its identity, so that a connection can tell at a glance.
        if (found := {row["code"]: Member(**row) for row in members}) != self.members:
            self.members = found
        self.password_hashes = {row["name"]: row.pop("password_hash") for row in traders}
        for row in traders:
            row["role"] = Role(row["role"])
            row["contracts"] = None if row["contracts"] is None else tuple(row["contracts"])
        old, new = self.traders, {row["name"]: Trader(**row) for row in traders}
        self.traders = {name: old[name] if old.get(name) == t else t for name, t in new.items()}


def _check_new(name: str, pattern: str, form: str, taken: dict[str, Any]) -> None:
    if not re.fullmatch(pattern, name):
        raise Refusal(Reason.INVALID, f"{quoted(name)} cannot be a code. Write {form}.")
    if name in taken:
        raise Refusal(Reason.DUPLICATE_ID, f"{name} exists already.")
