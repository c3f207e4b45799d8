"""Commands to events through a real broker with acks=all, beside aiokafka only moving the bytes.

The sender, the shard and the reader share one process, and the broker the same cores.
"""

import asyncio
import time
import uuid
from contextlib import AsyncExitStack

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from deploy.local.kafka import running_broker
from tests.benchmarks.flows import MIXES, generated_flow, records_of
from tests.benchmarks.table import in_turns, row
from zaraba.bus.group import Group
from zaraba.bus.kafka import KafkaLog
from zaraba.bus.kafka_access import KafkaAccess
from zaraba.bus.topics import Topic, pack
from zaraba.matching.service import MatchingService
from zaraba.messages.codec import COMMANDS

COMMANDS_TOPIC, EVENTS_TOPIC = Topic("commands", "F"), Topic("events", "F")


def rows(options):
    flow = generated_flow("", MIXES["cancel-heavy"], 500_000)
    commands, engine = records_of(flow.commands), flow.engine()
    events = [pack(EVENTS_TOPIC, engine.handle(COMMANDS.decode(r).messages))[0] for r in commands]
    with running_broker() as broker:

        def rate(worker):
            found = asyncio.run(_seconds(broker.address, commands, worker))
            return len(flow.commands) / found

        measures = lambda: rate(_shard(flow)), lambda: rate(_relay(broker.address, events))
        in_turns(1, *measures)  # Warms the broker's JVM.
        ours, floor = in_turns(options.repeats, *measures)
    row("commands to events through Kafka", "/s", ours, "aiokafka, no work", floor, least=0.5)


async def _seconds(address, commands, start_worker):
    prefix = f"bench-{uuid.uuid4().hex[:8]}."
    async with AsyncExitStack() as stack:
        log = await stack.enter_async_context(KafkaLog(KafkaAccess(f"kafka://{address}"), prefix))
        await log.create([COMMANDS_TOPIC.name, EVENTS_TOPIC.name])
        await start_worker(stack, log, prefix)
        producer = await stack.enter_async_context(_producer(address))
        consumer = await _consumer(stack, address, prefix + EVENTS_TOPIC.name)
        started, left = time.perf_counter(), len(commands)
        sending = asyncio.create_task(_send(producer, prefix + COMMANDS_TOPIC.name, commands))
        while left:
            left -= await _fetch(consumer)
        await sending
        return time.perf_counter() - started


def _shard(flow):
    async def start(stack, log, prefix):
        service = MatchingService(flow.shard)
        service.engine = flow.engine()
        group = await stack.enter_async_context(Group(log))
        group.start(service)
        await log.prepare_to_append()
        await group.quiet()

    return start


def _relay(address, events):
    async def relay(consumer, producer, topic):
        done = 0
        while done < len(events):
            count = await _fetch(consumer)
            await _send(producer, topic, events[done : done + count])
            done += count

    async def start(stack, log, prefix):
        consumer = await _consumer(stack, address, prefix + COMMANDS_TOPIC.name)
        producer = await stack.enter_async_context(_producer(address))
        task = asyncio.create_task(relay(consumer, producer, prefix + EVENTS_TOPIC.name))
        stack.push_async_callback(asyncio.wait_for, task, None)

    return start


def _producer(address):
    return AIOKafkaProducer(
        bootstrap_servers=address, enable_idempotence=True, acks="all", max_batch_size=512 * 1024
    )


async def _consumer(stack, address, topic):
    consumer = AIOKafkaConsumer(bootstrap_servers=address, auto_offset_reset="earliest")
    await stack.enter_async_context(consumer)
    consumer.assign([TopicPartition(topic, 0)])
    await consumer.position(TopicPartition(topic, 0))
    return consumer


async def _send(producer, topic, records):
    await asyncio.gather(*[await producer.send(topic, record, partition=0) for record in records])


async def _fetch(consumer):
    return sum(map(len, (await consumer.getmany(timeout_ms=1_000)).values()))
