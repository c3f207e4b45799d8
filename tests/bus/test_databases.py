"""What holds on SQLite and on PostgreSQL alike."""

import asyncio

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from zaraba.bus.log import LogError, UnavailableError
from zaraba.clearing import tables as clearing
from zaraba.cluster import snapshots
from zaraba.cluster.site import SCHEMAS
from zaraba.gateway.access.directory import Directory
from zaraba.messages.snapshots import Position, Snapshot
from zaraba.rulebook.errors import Refusal
from zaraba.storage import tables as gateway
from zaraba.storage.database import SCHEMA, Database
from zaraba.storage.scripts import IF_NEW, insert_many


def test_the_migrations_make_the_tables_and_a_later_versions_are_refused(database):
    with pytest.raises(UnavailableError, match="waiting for `zaraba migrate`"):
        SCHEMA.check(database)
    for schema in SCHEMAS * 2:
        schema.migrate(database)
    with database.begin() as db:
        ours = {"include_name": lambda name, *_: not (name or "").endswith("_version")}
        tables = [clearing.metadata, gateway.metadata, snapshots.metadata]
        assert compare_metadata(MigrationContext.configure(db, opts=ours), tables) == []
        db.exec_driver_sql("UPDATE gateway_version SET version_num = '99'")
    for use in (SCHEMA.check, SCHEMA.migrate):
        with pytest.raises(LogError, match="later version"):
            use(database)


def test_the_snapshot_that_covers_most_is_loaded_whatever_came_last(database):
    snapshots.SCHEMA.migrate(database)
    for offset in (5, 9, 7, 8, 2):
        table = snapshots.SnapshotTable(database, 1)
        table.save("s", Snapshot([Position("t", offset, 0)], None, None))
        table.close()
    assert (table.load("s").inputs[0].offset, table.load("other"), table.failures) == (9, None, 0)
    with database.connect() as db:
        assert sorted(row.records_read for row in db.execute(snapshots.snapshots.select())) == [
            7,
            8,
            9,
        ]


def test_a_leader_takes_a_snapshot_only_once_its_standby_has_stopped(database):
    snapshots.SCHEMA.migrate(database)
    table = snapshots.SnapshotTable(database, 1)
    store, answers = table.store("s", has_standby=True), []
    for offset in (1, 2, 3, 4, 5, 5, 5, 5, 5):
        table.save("s", Snapshot([Position("t", offset, 0)], None, None))
        table.look_for_newest("s").result()
        answers.append(store.is_kept_by_standby())
    table.close()
    assert answers == [True] * 8 + [False]


def test_many_rows_are_inserted_as_one_at_a_time_would_be(database):
    SCHEMA.migrate(database)
    texts = ["M\0", "M\ud800", "日本", "'); --", "%s ?", *map(str, range(1_500))]
    rows = [(text, n, text.encode(errors="replace")) for n, text in enumerate(texts)]
    table, found = gateway.sent_messages, []
    for insert in (
        lambda db: insert_many(db, table, table.columns.keys(), rows + rows[:3], IF_NEW),
        lambda db: db.execute(
            table.insert(), [dict(zip(table.c.keys(), r, strict=True)) for r in rows]
        ),
    ):
        with database.connect() as db:
            insert(db)
            found.append(db.execute(table.select().order_by("number")).all())
    assert found[0] == found[1]
    assert len(found[0]) == len(texts)


def member(code):
    return lambda db: db.execute(
        gateway.members.insert().values(code=code, name="", clearing_member="")
    )


async def codes(shared):
    return await shared.read(lambda db: [row.code for row in db.execute(gateway.members.select())])


async def test_a_faulty_write_fails_alone_and_any_text_is_kept(database):
    SCHEMA.migrate(database)
    shared = Database(database)
    writes = [shared.write(member(code), insist=True) for code in ("a", "a", "b\0\ud800é")]
    outcomes = await asyncio.gather(*writes, return_exceptions=True)
    assert [isinstance(outcome, LogError) for outcome in outcomes] == [False, True, False]
    assert await codes(shared) == ["a", "b\ufffd?é"]


async def test_one_gateway_undoes_no_change_of_anothers(database):
    SCHEMA.migrate(database)
    first, second = Directory(Database(database)), Directory(Database(database))
    await first.add_member("A")
    await first.add_member("B")
    with pytest.raises(Refusal, match="exists already"):
        await second.add_member("A")
    await first.change_member("A", name="Renamed")
    assert (await second.change_member("A", clearing_member="B")).name == "Renamed"


@pytest.mark.parametrize(
    "database", [pytest.param("postgres", marks=pytest.mark.postgres)], indirect=True
)
async def test_a_write_that_insists_outlasts_an_outage_and_keeps_its_place(database, postgres):
    SCHEMA.migrate(database)
    shared = Database(database)
    postgres.kill()
    try:
        insisting = shared.write(member("kept"), insist=True)
        with pytest.raises(UnavailableError):
            await shared.write(member("failed"))
        assert shared.is_away
    finally:
        postgres.start()
    await shared.write(member("later"))
    assert (insisting.done(), await codes(shared)) == (True, ["kept", "later"])
