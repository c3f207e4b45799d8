"""An older market switches to this release's version and venue files, but keeps its own rules."""

import tarfile
from contextlib import AsyncExitStack

import pytest

from tests.harness import messages_in
from tests.released.make_folder import HERE
from zaraba.bus.kafka_topics import TopicPolicy
from zaraba.bus.sqlite_log import SqliteLog
from zaraba.bus.topics import Topic
from zaraba.cluster.migration import Migration, _put_in_force
from zaraba.files.venues import load_rulebook, rulebook_from
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages.commands import LoadRulebook, SwitchVersion
from zaraba.rulebook.errors import InputError
from zaraba.standalone.exchange import recovered_exchange
from zaraba.standalone.folder import DataFolder
from zaraba.storage.database import SCHEMA, Database
from zaraba.storage.sql import sqlite_engine

OLD = load_rulebook("tfx-2014")
NEW = rulebook_from(OLD.text + "\n# This release ships it.\n")


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(HERE / "folder-1.tar.xz") as files:
        files.extractall(tmp_path, filter="data")
    return DataFolder(tmp_path / "data")


def versions(exchange):
    return {service.engine.shard.version for service in exchange._services.shards.values()}


@pytest.mark.parametrize("has_own_rules", [False, True])
async def test_up_switches_an_old_folder(folder, caplog, has_own_rules):
    async with recovered_exchange(folder, NEW) as exchange:
        assert versions(exchange) == {1}
        own = await exchange.gateway.database.setting("venue") + "\n# The operator's.\n"
        if has_own_rules:
            await exchange.gateway.database.set(venue=own)
    for _ in range(2):
        async with recovered_exchange(folder, NEW) as exchange:
            exchange.clock.set(exchange.logged_time_ns, 0)
            await exchange.open(NEW)
            assert versions(exchange) == {LATEST_VERSION}
            in_force = await exchange.gateway.database.setting("venue")
            assert in_force == (own if has_own_rules else NEW.text)
    assert caplog.text.count("zaraba admin venue") == has_own_rules


async def test_a_start_with_another_venue_leaves_the_version(folder):
    other = load_rulebook("tfx-fx")
    async with recovered_exchange(folder, other) as exchange:
        exchange.clock.set(exchange.logged_time_ns, 0)
        with pytest.raises(InputError, match="holds another market"):
            await exchange.open(other)
        assert versions(exchange) == {1}


@pytest.mark.parametrize("has_own_rules", [False, True])
async def test_migrate_loads_a_changed_file_only_as_the_upgrade_finishes(tmp_path, has_own_rules):
    async def migrate(rulebook, finishes):
        policy = object.__new__(TopicPolicy)  # Only Kafka has a use for it.
        await _put_in_force(database, log, Migration(rulebook, policy, None, None, finishes))
        *_, before, last = await messages_in(log, Topic("commands", "EY"))
        assert isinstance(last, LoadRulebook)
        assert last.venue == await database.setting("venue")
        return isinstance(before, SwitchVersion), last.venue

    async with AsyncExitStack() as stack:
        log = await stack.enter_async_context(SqliteLog(tmp_path / "log.sqlite"))
        SCHEMA.migrate(engine := sqlite_engine(tmp_path / "db.sqlite", flush_each_commit=False))
        stack.push_async_callback((database := Database(engine)).close)
        await migrate(OLD, False)
        stored = OLD.text + "\n# The operator's.\n" * has_own_rules
        await database.set(log_version=1, venue=stored)
        assert await migrate(NEW, False) == (False, stored)
        assert await database.setting("given_venue") == OLD.text
        wanted = stored if has_own_rules else NEW.text
        assert await migrate(NEW, True) == (True, wanted)
        assert await migrate(NEW, False) == (False, wanted)
