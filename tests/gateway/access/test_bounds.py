"""Failed logins take bounded room, and the directory saves a change whole."""

import asyncio
from unittest.mock import AsyncMock

import pytest
from sqlalchemy import text

from zaraba.api import Role
from zaraba.bus.log import LogError
from zaraba.gateway.access import attempts, logins
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.member_file import Entry, load_member_file
from zaraba.gateway.access.passwords import new_password
from zaraba.rulebook.errors import Refusal
from zaraba.storage.database import SCHEMA, Database

PASSWORD, HASH = new_password()


@pytest.fixture
async def directory(database):
    SCHEMA.migrate(database)
    found = Directory(Database(database))
    await found.add_member("A")
    await found.add_trader("A.1", Role.OPERATOR, HASH)
    return found


async def test_failed_logins_fill_neither_memory_nor_the_audit_trail(directory, monkeypatch):
    monkeypatch.setattr(logins, "sleep", delays := AsyncMock())
    monkeypatch.setattr(attempts, "MAX_REMEMBERED", 5)
    monkeypatch.setattr(attempts, "MAX_NOTES", 3)
    notes = []
    door = logins.Authenticator(directory, lambda *note: notes.append(note))
    for n in range(20):
        await door.log_in("A.1", PASSWORD, f"place {n}", "FIX")
    assert len(door.failures) == 0
    tries = [("A.1", f"place {n}") for n in range(20)] + [(f"X{n}", "here") for n in range(20)]
    for name, address in [*tries, ("A.1", "place 19")]:
        with pytest.raises(Refusal):
            await door.log_in(name, "wrong", address, "FIX")
    assert (len(door.failures), len(door.strangers), len(notes)) == (5, 5, 6)
    delays.assert_awaited_with(2 * logins.FIRST_DELAY_SECONDS)


async def test_failures_that_are_not_listed_are_counted(monkeypatch):
    monkeypatch.setattr(attempts, "NOTE_SECONDS", 0)
    notes = asyncio.Queue()
    failures = attempts.Failures(lambda kind, name, said: notes.put_nowait(said))
    for _ in range(attempts.MAX_NOTES + 7):
        failures.audit("X", "FIX")
    said = [await asyncio.wait_for(notes.get(), 20) for _ in range(attempts.MAX_NOTES + 1)]
    assert said[-1].startswith("7 more")


async def test_a_member_file_that_the_database_refuses_leaves_no_row(directory, database):
    with database.begin() as db:
        db.execute(text("CREATE UNIQUE INDEX one_each ON traders (member)"))
    members = [Entry(2, "B", {})]
    with pytest.raises(LogError):
        await load_member_file(directory, members, [Entry(2, "B.1", {}), Entry(3, "B.2", {})])
    await directory.refresh()
    assert list(directory.members) == ["A"]
    await load_member_file(directory, members, [Entry(2, "B.1", {"contracts": ("F",)})])
    await directory.refresh()
    assert [t.contracts for _, t in sorted(directory.traders.items())] == [None, ("F",)]
