"""The log on Kafka: each topic has one partition, so that it has one order."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any, Self

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, RecordsToDelete
from aiokafka.errors import KafkaError, KafkaTimeoutError, OffsetOutOfRangeError

from zaraba.bus.kafka_access import KafkaAccess
from zaraba.bus.kafka_topics import TopicPolicy, make_topics
from zaraba.bus.log import Entry, Log, LogReader, UnavailableError, check_sizes, no_such_offset

_STOP_SECONDS = 2.0
_RETRY_SECONDS = 0.1
# A broker that has lost power closes no connection, so only this tells a client to look elsewhere.
_REQUEST_MS = 4_000
# aiokafka's record count wraps to a negative number at 2^31, which the broker refuses.
_RECORDS_FOR_ONE_PRODUCER = 2**30
_BY_THE_BROKER = 1  # The timestamp type LogAppendTime.


class KafkaLog(Log):
    """Open it with `async with`. `prefix` keeps one market's topics apart from another's."""

    stamps_appends = True

    def __init__(
        self,
        access: KafkaAccess,
        prefix: str,
        policy: TopicPolicy | None = None,
        deadline_seconds: float = 30.0,
    ) -> None:
        self._access = access
        self._settings = access.client_settings() | {
            "request_timeout_ms": _REQUEST_MS,
            "retry_backoff_ms": 50,
        }
        self._prefix = prefix
        self._policy = policy or TopicPolicy()
        self._deadline_seconds = deadline_seconds
        self._producer: Any = None
        self._produced = 0
        self._producing = asyncio.Lock()
        self._offsets: Any = None
        self._existing: set[str] = set()

    async def __aenter__(self) -> Self:
        self._offsets = await self._consumer()
        return self

    async def create(self, topics: Sequence[str]) -> None:
        admin = AIOKafkaAdminClient(**self._access.client_settings())
        try:
            async with self._deadline("create topics"):
                await admin.start()
                await make_topics(admin, [self._prefix + topic for topic in topics], self._policy)
        finally:
            await _stop(admin.close())
        await self.ends(topics)  # Returns once each topic has a leader.

    async def prepare_to_append(self) -> None:
        """Connect now, so that a standby need not when it takes over."""
        async with self._producing:
            await self._ready_producer()

    async def append(self, topic: str, records: Sequence[bytes]) -> None:
        check_sizes(records)
        producer = None
        try:
            async with self._deadline(f"append to {topic}"):
                await self._wait_for([topic])
                async with self._producing:
                    producer = await self._ready_producer()
                    self._produced += len(records)
                    name = self._prefix + topic
                    sent = [await _patiently(producer.send, name, r, partition=0) for r in records]
                await (sent[0] if len(sent) == 1 else asyncio.gather(*sent))
        except UnavailableError:
            # After an outage a producer can stay stuck on a sequence number, so start afresh.
            if producer is not None and producer is self._producer:
                self._producer = None
                await _abandon(producer)
            raise

    async def ends(self, topics: Sequence[str]) -> dict[str, int]:
        async with self._deadline(f"find its topics, {self._prefix}*"):
            await self._wait_for(topics)
            partitions = [self._partition(topic) for topic in topics]
            found = await _patiently(self._offsets.end_offsets, partitions)
        return {topic: found[self._partition(topic)] for topic in topics}

    async def starts(self, topics: Sequence[str]) -> dict[str, int]:
        async with self._deadline(f"find its topics, {self._prefix}*"):
            await self._wait_for(topics)
            partitions = [self._partition(topic) for topic in topics]
            found = await _patiently(self._offsets.beginning_offsets, partitions)
        return {topic: found[self._partition(topic)] for topic in topics}

    async def drop(self, topic: str, before: int) -> None:
        """A broker frees its disk a whole segment file at a time."""
        admin = AIOKafkaAdminClient(**self._access.client_settings())
        try:
            async with self._deadline(f"drop records of {topic}"):
                await admin.start()
                await admin.delete_records({self._partition(topic): RecordsToDelete(before)})
        finally:
            await _stop(admin.close())

    async def live_reader(self, offsets: Mapping[str, int]) -> LogReader:
        for topic, end in (await self.ends(list(offsets))).items():
            if offsets[topic] > end:
                raise no_such_offset(topic, offsets[topic])
        reader = _Reader(self._prefix)
        try:
            for topic, offset in offsets.items():
                reader.add(await self._consumer(), self._partition(topic), offset)
        except BaseException:
            await reader.close()
            raise
        return reader

    async def close(self) -> None:
        if self._producer is not None:
            await _abandon(self._producer)  # Every append that was awaited has landed.
        if self._offsets is not None:
            await _stop(self._offsets.stop())

    async def _wait_for(self, topics: Sequence[str]) -> None:
        """Wait until the topics exist.

        Asking for one by name would let a broker make it, with settings that lose records.
        """
        names = {self._prefix + topic for topic in topics}
        while not names <= self._existing:
            with suppress(KafkaError):
                self._existing |= await self._offsets.topics()
            if not names <= self._existing:
                await asyncio.sleep(_RETRY_SECONDS)

    def _partition(self, topic: str) -> TopicPartition:
        return TopicPartition(self._prefix + topic, 0)

    async def _ready_producer(self) -> Any:
        if self._producer is not None and self._produced > _RECORDS_FOR_ONE_PRODUCER:
            producer, self._producer = self._producer, None
            await producer.stop()
        if self._producer is None:
            self._produced = 0
            self._producer = await self._start(
                AIOKafkaProducer(
                    **self._settings,
                    enable_idempotence=True,
                    acks="all",
                    linger_ms=0,
                    max_batch_size=512 * 1024,
                )
            )
        return self._producer

    async def _consumer(self) -> Any:
        return await self._start(
            AIOKafkaConsumer(
                **self._settings,
                group_id=None,
                enable_auto_commit=False,
                auto_offset_reset="none",  # The default would skip commands without a word.
                fetch_max_wait_ms=1_000,
            )
        )

    async def _start(self, client: Any) -> Any:
        try:
            async with self._deadline("connect"):
                await client.start()
        except BaseException:
            await _stop(client.stop())
            raise
        return client

    @asynccontextmanager
    async def _deadline(self, doing: str) -> AsyncIterator[None]:
        """aiokafka retries without end while a broker is away, so each call gets a deadline."""
        where = f"Kafka at {','.join(self._access.servers)}"
        try:
            async with asyncio.timeout(self._deadline_seconds):
                yield
        except TimeoutError:
            raise UnavailableError(
                f"{where}: cannot {doing} within {self._deadline_seconds:g} s."
            ) from None
        except KafkaError as error:
            cure = "Is the broker up, and are the TLS and SASL settings its own?"
            raise UnavailableError(f"{where}: cannot {doing}: {error}. {cure}") from error


class _Reader(LogReader):
    """Each topic has a consumer. In a shared one, a busy topic would wait for an idle one."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._fetches: dict[Any, asyncio.Task[list[Entry]] | None] = {}
        self._news = asyncio.Event()

    def add(self, consumer: Any, partition: TopicPartition, offset: int) -> None:
        consumer.assign([partition])
        consumer.seek(partition, offset)
        self._fetches[consumer] = None

    async def read(self) -> list[Entry]:
        # Fetches start here, so that a reader who rests between reads gets its records in bulk.
        for consumer, fetch in self._fetches.items():
            if fetch is None:
                self._fetches[consumer] = asyncio.create_task(self._fetch(consumer))
        await self._news.wait()
        self._news.clear()
        entries: list[Entry] = []
        self.is_behind = False
        for consumer, fetch in self._fetches.items():
            if fetch is not None and fetch.done():
                entries += fetch.result()
                self._fetches[consumer] = None
                (partition,) = consumer.assignment()
                self.is_behind |= entries[-1].offset + 1 < (consumer.highwater(partition) or 0)
        return entries

    def interrupt(self) -> None:
        self._news.set()

    async def close(self) -> None:
        fetches = [fetch for fetch in self._fetches.values() if fetch is not None]
        for fetch in fetches:
            fetch.cancel()
        await asyncio.gather(*fetches, return_exceptions=True)
        await asyncio.gather(*(_stop(consumer.stop()) for consumer in self._fetches))

    async def _fetch(self, consumer: Any) -> list[Entry]:
        try:
            while not (fetched := await consumer.getmany(timeout_ms=10_000)):
                pass
        except OffsetOutOfRangeError as error:
            partition, offset = next(iter(error.args[0].items()))
            raise no_such_offset(partition.topic, offset) from error
        except KafkaError as error:
            raise UnavailableError(f"Cannot read from Kafka: {error}.") from error
        finally:
            self._news.set()
        return [
            Entry(
                partition.topic.removeprefix(self._prefix),
                record.offset,
                record.value or b"",
                record.timestamp * 1_000_000 if record.timestamp_type == _BY_THE_BROKER else 0,
            )
            for partition, records in fetched.items()
            for record in records
        ]


async def _patiently(call: Callable[..., Awaitable[Any]], *arguments: Any, **more: Any) -> Any:
    """Repeat a call that gives up after one request's time. Our own deadline is longer."""
    while True:
        with suppress(KafkaTimeoutError):
            return await call(*arguments, **more)


async def _abandon(producer: Any) -> None:
    """Close a producer at once. `stop` alone would go on retrying its failed appends."""
    await _stop(producer._sender.close())
    await _stop(producer.stop())


async def _stop(stopping: Any) -> None:
    """Give a client a moment to stop. With its broker gone, it would never finish."""
    task = asyncio.ensure_future(stopping)
    await asyncio.wait([task], timeout=_STOP_SECONDS)
    task.cancel()
    with suppress(asyncio.CancelledError, KafkaError):
        await task
