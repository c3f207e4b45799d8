import socket
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest

from tests.bus.stamping import StampingLog
from tests.fix.gateways import NOW_NS, RULEBOOK
from tests.harness import opening_commands
from zaraba.api import Role
from zaraba.bus.group import Group
from zaraba.bus.topics import SESSIONS_TOPIC, topics_of
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.fix.acceptor import Acceptor
from zaraba.gateway.gateway import Gateway
from zaraba.matching.service import MatchingService
from zaraba.recorder.service import RecorderService
from zaraba.storage.database import SCHEMA, Database
from zaraba.storage.sql import sqlite_engine


@pytest.fixture
async def pair(tmp_path):
    """Two gateways on one log and one database, with the traders A and B."""
    log, (password, password_hash), doors = StampingLog(), new_password(), []
    await log.create([SESSIONS_TOPIC, *(topic.name for topic in topics_of("F"))])
    async with AsyncExitStack() as stack:

        def open_database():
            engine = sqlite_engine(tmp_path / "shared.sqlite", flush_each_commit=False)
            SCHEMA.migrate(engine)
            stack.push_async_callback((database := Database(engine)).close)
            return database

        databases = [open_database() for _ in range(3)]
        group = await stack.enter_async_context(Group(log))
        group.start(MatchingService("F"))
        recorder = group.start(RecorderService("F", RULEBOOK.venue.zone, databases.pop()))
        for database in databases:
            gateway = Gateway(RULEBOOK.venue, log, database, lambda: NOW_NS, None)
            group.start(gateway.follow("F"))
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            stack.push_async_callback(gateway.close)
            await stack.enter_async_context(Acceptor(gateway).serving(listener, None))
            doors.append(
                SimpleNamespace(
                    gateway=gateway,
                    log=log,
                    group=group,
                    recorder=recorder,
                    fix_port=listener.getsockname()[1],
                    passwords=dict.fromkeys("AB", password),
                )
            )
        for name in "AB":
            await gateway.directory.add_member(name)
            await gateway.directory.add_trader(name, Role.TRADER, password_hash)
        await doors[0].gateway.directory.refresh()
        await gateway.dispatcher.send({"F": opening_commands(RULEBOOK, NOW_NS)})
        await group.quiet()
        yield doors
