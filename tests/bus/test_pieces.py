"""A message too large for one record: cut into pieces, and delivered once whoever writes them."""

import random

import pytest

from tests.harness import messages_in, read_all
from zaraba.bus.log import MAX_RECORD_BYTES, Entry
from zaraba.bus.pieces import UNFINISHED_KEPT
from zaraba.bus.publisher import DivergenceError, Publisher
from zaraba.bus.service import Outcome
from zaraba.bus.topics import Cursor, SequenceGapError, Topic, batch_in, pack, topics_of
from zaraba.messages.codec import COMMANDS as COMMAND_CODEC
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.commands import Ping
from zaraba.messages.events import ActionApplied
from zaraba.messages.snapshots import Snapshot

COMMANDS, EVENTS = Topic("commands", "F"), Topic("events", "F")
LARGE = "x" * (2 * MAX_RECORD_BYTES)
NOTES = [ActionApplied(n, "", text) for n, text in enumerate(["a", LARGE, "b", LARGE, "c"])]


def mixed(rng, *writers):
    """Each writer's records stay in its own order."""
    turns = [iter(records) for records in writers]
    order = [n for n, records in enumerate(writers) for _ in records]
    return [next(turns[n]) for n in rng.sample(order, len(order))]


def delivered(topic, records, restart_at=None):
    """The reader restarts from its saved position when it comes to the offset `restart_at`."""
    cursor, found = Cursor(topic), []
    while cursor.read_to < len(records):
        if cursor.read_to == restart_at:
            saved = SNAPSHOTS.decode(SNAPSHOTS.encode(Snapshot([cursor.position()], None, None)))
            cursor, restart_at = Cursor(topic, saved.inputs[0]), None
        delivery = cursor.take(Entry(topic.name, cursor.read_to, records[cursor.read_to]))
        found += [delivery] if delivery else []
    return found


def times(deliveries):
    return [message.time_ns for delivery in deliveries for message in delivery.messages]


def test_each_piece_fits_the_log_and_reads_as_a_batch_with_no_messages():
    records = pack(EVENTS, NOTES[1:2], 7)
    batches = [batch_in("events", Entry(EVENTS.name, 0, record)) for record in records]
    assert max(map(len, records)) <= MAX_RECORD_BYTES
    assert [(batch.sequence, batch.messages) for batch in batches] == [(7, [])] * 3


@pytest.mark.parametrize("seed", range(6))
def test_twins_a_crash_and_a_restart_deliver_each_event_once(seed):
    rng, records = random.Random(seed), pack(EVENTS, NOTES)
    log = mixed(rng, records[: rng.randrange(len(records))], records, records)
    (delivery,) = delivered(EVENTS, log, restart_at=rng.randrange(len(log)))
    assert delivery.messages == NOTES


def test_a_lost_piece_is_a_gap():
    records = pack(EVENTS, NOTES)
    with pytest.raises(SequenceGapError, match="from message 1 to 2"):
        delivered(EVENTS, records[:2] + records[3:])


@pytest.mark.parametrize("seed", range(4))
def test_commands_come_in_one_order_wherever_the_shard_restarts(seed):
    first, second = (pack(COMMANDS, [Ping(n, LARGE)]) for n in (1, 2))
    small = [pack(COMMANDS, [Ping(n, "")])[0] for n in (3, 4, 5)]
    log = mixed(random.Random(seed), first[:2], first, second, small)
    unbroken = times(delivered(COMMANDS, log))
    assert sorted(unbroken) == [1, 2, 3, 4, 5]
    for offset in range(len(log)):
        assert times(delivered(COMMANDS, log, restart_at=offset)) == unbroken


def test_a_large_command_stays_with_those_that_it_was_sent_with():
    (delivery,) = delivered(COMMANDS, pack(COMMANDS, [Ping(1, ""), Ping(2, LARGE)]))
    assert (times([delivery]), delivery.offset) == ([1, 2], 2)


def altered_first_piece(**changes):
    first, *rest = pack(COMMANDS, [Ping(1, LARGE)])
    batch = COMMAND_CODEC.decode(first)
    for name, value in changes.items():
        setattr(batch.piece, name, value)
    return COMMAND_CODEC.encode(batch), rest


def test_pieces_that_do_not_join_are_damage_and_no_stop():
    first, rest = altered_first_piece(data=b"other")
    damaged, after = delivered(COMMANDS, [first, *rest, *pack(COMMANDS, [Ping(2, "")])])
    assert ("digest" in damaged.damage, times([after])) == (True, [2])


def test_writers_that_never_finish_cost_a_bounded_memory():
    cursor = Cursor(COMMANDS)
    for offset in range(UNFINISHED_KEPT + 2):
        record, _ = altered_first_piece(digest=str(offset), data=b"x")
        assert cursor.take(Entry(COMMANDS.name, offset, record)) is None
    assert len(cursor.position().pieces) == UNFINISHED_KEPT


async def test_a_publisher_finishes_a_message_that_a_crash_cut_short(log):
    await log.create([topic.name for topic in topics_of("F")])
    await log.append(EVENTS.name, pack(EVENTS, NOTES)[:3])
    for _ in range(2):  # The second life finds everything published.
        publisher = Publisher(log, EVENTS, None)
        publisher.add(Outcome(NOTES, [Ping(9, LARGE)]))
        await publisher.flush()
        assert len(await read_all(log, EVENTS.name)) == 3 + len(pack(EVENTS, NOTES[1:], 1))
    assert await messages_in(log, EVENTS) == NOTES
    assert await messages_in(log, COMMANDS) == [Ping(9, LARGE)]


async def test_a_standby_saved_between_two_pieces_still_checks_their_message(log):
    await log.create([topic.name for topic in topics_of("F")])
    records = pack(EVENTS, NOTES[:2])
    await log.append(EVENTS.name, records[:2])
    standby = Publisher(log, EVENTS, None)
    standby.add(Outcome(NOTES[:1]))
    await standby.follow()
    restarted = Publisher(log, EVENTS, await standby.position())
    await standby.close()
    await log.append(EVENTS.name, records[2:])
    restarted.add(Outcome([ActionApplied(1, "", "something else")]))
    with pytest.raises(DivergenceError, match="Message 1 of"):
        await restarted.follow()
    await restarted.close()
