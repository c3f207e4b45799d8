"""The log on Kafka: each topic has one partition, so that it has one order."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from typing import Any, Self
from urllib.parse import urlsplit

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import KafkaError, OffsetOutOfRangeError, TopicAlreadyExistsError, for_code

from zaraba.bus.log import Entry, Log, LogError, LogReader, check_sizes, no_such_offset
from zaraba.rulebook.errors import InputError, quoted

KEEP_FOR_EVER = -1
_STOP_SECONDS = 2.0
# aiokafka's record count wraps to a negative number at 2^31, which the broker refuses.
_RECORDS_FOR_ONE_PRODUCER = 2**30


def kafka_servers(url: str) -> list[str]:
    """The brokers in kafka://HOST:PORT[,HOST:PORT...]."""
    scheme, _, hosts = url.partition("://")
    servers = hosts.removesuffix("/").split(",")
    with suppress(ValueError):
        addresses = [urlsplit(f"//{server}") for server in servers]
        if scheme == "kafka" and all(a.hostname and a.port and not a.path for a in addresses):
            return servers
    raise InputError(f"{quoted(url)} is not a bus. Write kafka://HOST:PORT.")


class KafkaLog(Log):
    """Open it with `async with`. `prefix` keeps one market's topics apart from another's."""

    def __init__(
        self,
        servers: list[str],
        prefix: str,
        retention_ms: int = KEEP_FOR_EVER,
        deadline_seconds: float = 30.0,
    ) -> None:
        self._servers = servers
        self._prefix = prefix
        self._retention_ms = retention_ms
        self._deadline_seconds = deadline_seconds
        self._producer: Any = None
        self._produced = 0
        self._producing = asyncio.Lock()
        self._offsets: Any = None

    async def __aenter__(self) -> Self:
        self._offsets = await self._consumer()
        return self

    async def create(self, topics: Sequence[str]) -> None:
        settings = {
            "retention.ms": str(self._retention_ms),
            "cleanup.policy": "delete",
            "unclean.leader.election.enable": "false",
        }
        admin = AIOKafkaAdminClient(bootstrap_servers=self._servers)
        try:
            async with self._deadline("create topics"):
                await admin.start()
                replicas = min(3, len((await admin.describe_cluster())["brokers"]))
                settings["min.insync.replicas"] = str(min(2, replicas))
                wanted = [
                    NewTopic(self._prefix + t, 1, replicas, topic_configs=settings) for t in topics
                ]
                for name, code, *_ in (await admin.create_topics(wanted)).topic_errors:
                    if code not in (0, TopicAlreadyExistsError.errno):
                        raise LogError(f"Kafka refused the topic {name}: {for_code(code).message}.")
        finally:
            await _stop(admin.close())
        await self.ends(topics)  # Returns once each topic has a leader.

    async def append(self, topic: str, records: Sequence[bytes]) -> None:
        check_sizes(records)
        producer = None
        try:
            async with self._deadline(f"append to {topic}"):
                async with self._producing:
                    producer = await self._ready_producer()
                    self._produced += len(records)
                    sent = [
                        await producer.send(self._prefix + topic, r, partition=0) for r in records
                    ]
                await asyncio.gather(*sent)
        except LogError:
            # After an outage a producer can stay stuck on a sequence number, so start afresh.
            if producer is not None and producer is self._producer:
                self._producer = None
                await _abandon(producer)
            raise

    async def ends(self, topics: Sequence[str]) -> dict[str, int]:
        async with self._deadline("find the end of its topics"):
            found = await self._offsets.end_offsets([self._partition(topic) for topic in topics])
        return {topic: found[self._partition(topic)] for topic in topics}

    async def reader(self, offsets: Mapping[str, int]) -> LogReader:
        for topic, end in (await self.ends(list(offsets))).items():
            if offsets[topic] > end:
                raise no_such_offset(topic, offsets[topic])
        consumer = await self._consumer()
        consumer.assign([self._partition(topic) for topic in offsets])
        for topic, offset in offsets.items():
            consumer.seek(self._partition(topic), offset)
        return _Reader(consumer, self._prefix)

    async def close(self) -> None:
        if self._producer is not None:
            await _abandon(self._producer)  # Every append that was awaited has landed.
        if self._offsets is not None:
            await _stop(self._offsets.stop())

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
                    bootstrap_servers=self._servers,
                    enable_idempotence=True,
                    acks="all",
                    linger_ms=0,
                    max_batch_size=512 * 1024,
                    retry_backoff_ms=20,
                )
            )
        return self._producer

    async def _consumer(self) -> Any:
        return await self._start(
            AIOKafkaConsumer(
                bootstrap_servers=self._servers,
                group_id=None,
                enable_auto_commit=False,
                auto_offset_reset="none",  # The default would skip commands without a word.
                # A topic with records in hand sits out the next fetch, and waits for it to end.
                fetch_max_wait_ms=50,
                retry_backoff_ms=20,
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
        where = f"Kafka at {','.join(self._servers)}"
        try:
            async with asyncio.timeout(self._deadline_seconds):
                yield
        except TimeoutError:
            raise LogError(
                f"{where}: cannot {doing} within {self._deadline_seconds:g} s."
            ) from None
        except KafkaError as error:
            raise LogError(f"{where}: cannot {doing}: {error}. Is the broker up?") from error


class _Reader(LogReader):
    def __init__(self, consumer: Any, prefix: str) -> None:
        self._consumer = consumer
        self._prefix = prefix

    async def read(self) -> list[Entry]:
        try:
            while not (fetched := await self._consumer.getmany(timeout_ms=1000)):
                pass
        except OffsetOutOfRangeError as error:
            partition, offset = next(iter(error.args[0].items()))
            raise no_such_offset(partition.topic, offset) from error
        except KafkaError as error:
            raise LogError(f"Cannot read from Kafka: {error}.") from error
        return [
            Entry(partition.topic.removeprefix(self._prefix), record.offset, record.value or b"")
            for partition, records in fetched.items()
            for record in records
        ]

    async def close(self) -> None:
        await _stop(self._consumer.stop())


async def _abandon(producer: Any) -> None:
    """`stop` alone goes on retrying, and would deliver a failed append long afterwards."""
    await _stop(producer._sender.close())
    await _stop(producer.stop())


async def _stop(stopping: Any) -> None:
    """With its broker gone, a client never finishes stopping."""
    task = asyncio.ensure_future(stopping)
    await asyncio.wait([task], timeout=_STOP_SECONDS)
    task.cancel()
    with suppress(asyncio.CancelledError, KafkaError):
        await task
