"""What every log promises, whether in memory, in SQLite or on Kafka."""

import asyncio
import sqlite3
from contextlib import closing

import pytest

from tests.harness import read_all
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.kafka import KafkaLog
from zaraba.bus.kafka_access import KafkaAccess
from zaraba.bus.log import MAX_RECORD_BYTES, Entry, LogError
from zaraba.bus.sqlite_log import SqliteLog


def places(entries):
    return [(entry.topic, entry.offset, entry.value) for entry in entries]


async def test_records_keep_their_order_and_their_topics(log):
    await log.create(["a", "b"])
    values = [str(number).encode() for number in range(600)]
    await log.append("a", values[:1])
    await log.append("b", [b"other"])
    await log.append("a", values[1:])
    await log.create(["a"])
    assert await log.ends(["a", "b"]) == {"a": 600, "b": 1}
    assert places(await read_all(log, "a")) == [("a", n, v) for n, v in enumerate(values)]
    assert places(await read_all(log, "a", offset=599)) == [("a", 599, b"599")]


async def test_a_reader_waits_and_a_cancelled_wait_loses_nothing(log):
    await log.create(["a", "b"])
    reader = await log.reader({"a": 0, "b": 0})
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(reader.read(), 0.05)
    waiting = asyncio.create_task(reader.read())
    await log.append("b", [b"late"])
    assert places(await waiting) == [("b", 0, b"late")]
    await reader.close()


async def test_concurrent_appends_all_land_in_the_order_that_they_were_made(log):
    await log.create(["a"])
    await asyncio.gather(*(log.append("a", [bytes([n]), bytes([n])]) for n in range(50)))
    assert [entry.value[0] for entry in await read_all(log, "a")] == sorted([*range(50)] * 2)


async def test_the_largest_record_fits_and_a_larger_one_is_refused(log):
    await log.create(["a"])
    await log.append("a", [bytes(MAX_RECORD_BYTES)] * 3)
    with pytest.raises(LogError, match="larger than the limit"):
        await log.append("a", [b"small", bytes(MAX_RECORD_BYTES + 1)])
    assert [len(entry.value) for entry in await read_all(log, "a")] == [MAX_RECORD_BYTES] * 3


async def test_an_offset_that_the_log_lacks_is_an_error(log):
    await log.create(["a"])
    with pytest.raises(LogError, match="no offset 5"):
        await log.reader({"a": 5})


@pytest.mark.parametrize(
    "open_log", ["sqlite", pytest.param("kafka", marks=pytest.mark.kafka)], indirect=True
)
async def test_a_durable_log_carries_on_where_it_stopped(open_log):
    for value in (b"first", b"second"):
        async with open_log() as log:
            await log.create(["a"])
            await log.append("a", [value])
            found = await read_all(log, "a")
    assert places(found) == [("a", 0, b"first"), ("a", 1, b"second")]


async def test_dropped_records_are_refused_or_come_from_the_past_and_are_never_skipped(log):
    await log.create(["a"])
    await log.append("a", [bytes([n]) for n in range(10)])
    await log.barrier()
    entries = await read_all(log, "a")
    await log.drop("a", 6)
    assert (await log.starts(["a"]), await log.ends(["a"])) == ({"a": 6}, {"a": 10})

    class Archive:
        async def entries(self, topic, offset):
            await log.drop("a", 8)  # More is dropped while the past is being read.
            return entries[offset : offset + 2]

    if not isinstance(log, SqliteLog):  # Its process still has them in memory.
        with pytest.raises(LogError, match="no offset 2"):
            await read_all(log, "a", 2)
    log.past = Archive()
    assert await read_all(log, "a", 2) == entries[2:]


async def test_a_file_packs_old_records_and_reads_and_drops_them_as_before(tmp_path):
    values = [f"record {n} ".encode() * (n % 50) for n in range(3_000)]
    async with SqliteLog(tmp_path / "log") as log:
        await log.create(["a"])
        await log.append("a", values)
        await log.pack()
    with closing(sqlite3.connect(tmp_path / "log")) as file:
        sizes = "SELECT (SELECT SUM(LENGTH(data)) FROM segments) + SUM(LENGTH(value)) FROM records"
        assert file.execute(sizes).fetchone()[0] < sum(map(len, values)) / 5
    async with SqliteLog(tmp_path / "log") as log:
        await log.create(["a"])
        assert [entry.value for entry in await read_all(log, "a", 7)] == values[7:]
        await log.drop("a", 1_500)
        start = (await log.starts(["a"]))["a"]
        assert 1_000 < start <= 1_500
        assert [entry.value for entry in await read_all(log, "a", start)] == values[start:]
        with pytest.raises(LogError, match="no offset 7"):
            await read_all(log, "a", 7)
        await log.drop("a", 9_999)
    async with SqliteLog(tmp_path / "log") as log:
        await log.create(["a"])
        assert (await log.starts(["a"]), await log.ends(["a"])) == ({"a": 2_999}, {"a": 3_000})


async def test_memory_drops_only_what_every_reader_has_passed():
    log = MemoryLog()
    await log.create(["a"])
    await log.append("a", [b"0", b"1", b"2"])
    slow = await log.reader({"a": 2})
    log.trim()
    assert await slow.read() == [Entry("a", 2, b"2")]
    with pytest.raises(LogError, match="no offset 0"):
        await read_all(log, "a")


@pytest.mark.kafka
async def test_an_append_fails_in_time_while_the_broker_is_away_and_works_once_it_is_back(broker):
    async with KafkaLog(KafkaAccess(broker.url), "outage.", deadline_seconds=5) as log:
        await log.create(["a"])
        await log.append("a", [b"before"])
        broker.kill()
        try:
            with pytest.raises(LogError, match="Kafka at 127"):
                await log.append("a", [b"during"])
        finally:
            await asyncio.to_thread(broker.start)
        await log.append("a", [b"after"])
        assert [entry.value for entry in await read_all(log, "a")] == [b"before", b"after"]
