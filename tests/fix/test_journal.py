"""What a session sent can be sent again, whether it lies in the journal or in a checkpoint."""

import asyncio

import pytest
from sqlalchemy import func, select

from tests.fix.client import show, terms
from tests.fix.gateways import lapse, resting
from tests.harness import read_all
from zaraba.bus.topics import batch_in
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.store.audit import Search
from zaraba.messages.commands import Envelope
from zaraba.rulebook.errors import Refusal
from zaraba.storage.tables import sent_messages

GTC = "59=1"


def busy_spell(fix, name, count=3):
    """Draw every common kind of answer, and return them."""
    for n in range(count):
        fix.send("D", f"11={name}{n}é|{terms('F-2703 buy 2 99')}|{GTC}")
    fix.send("D", f"11={name}-sell|{terms('F-2703 sell 1 99')}")
    fix.send("D", f"11={name}-tick|{terms('F-2703 sell 1 99.001')}")
    fix.send("D", f"11={name}-unlisted|{terms('X-2703 sell 1 99')}")
    fix.send("G", f"11={name}-less|41={name}1é|{terms('F-2703 buy 1 99')}")
    fix.send("F", f"11={name}-cancel|41={name}2é|55=F-2703")
    fix.send("F", f"11={name}-unknown|41=none|55=F-2703")
    fix.send("H", f"11={name}0é")
    return fix.drain()


def as_first_sent(message):
    fields = [field for field in message.fields if field[0] not in (9, 43, 52, 122)]
    return fields, message.get(122) or message.get(52)


@pytest.mark.parametrize("middle", ["checkpoint", "journal away", "upgrade unfinished"])
async def test_another_gateway_resends_exactly_what_was_sent(pair, connect, monkeypatch, middle):
    monkeypatch.setattr("zaraba.gateway.fix.resends.RESEND_PAGE", 7)
    monkeypatch.setattr("zaraba.gateway.store.journal._REST_SECONDS", 0)
    first, second = pair
    first.gateway.set_upgraded(middle != "upgrade unfinished")
    old = await asyncio.to_thread(connect, first, "A")
    sent = await asyncio.to_thread(busy_spell, old, "a", 20)
    first.log.away = {"sessions"} if middle == "journal away" else set()
    sent += await asyncio.to_thread(busy_spell, old, "b")
    first.log.away = set()
    first.gateway.set_upgraded(True)
    await first.gateway.journal.save_all()
    await first.log.land_held()
    for name in "cd":  # The first step after an upgrade is a checkpoint, which opens the journal.
        sent += await asyncio.to_thread(busy_spell, old, name)
    assert first.gateway.claims.held["A"].unsaved
    await lapse(first, second)

    def move():
        new = connect(second, "A", log_on=False)
        new.next_out = old.next_out
        assert int(new.log_on().get(34)) == old.next_in
        new.send("2", "7=1|16=0")
        again = [message for message in new.drain() if message.type != "4"]
        new.close()
        return again

    again = await asyncio.to_thread(move)
    assert {m.get(150) or m.type for m in sent} == {"0", "F", "8", "5", "4", "9", "I"}
    assert {message.get(43) for message in again} == {"Y"}
    assert list(map(as_first_sent, again)) == list(map(as_first_sent, sent))


async def test_until_an_upgrade_is_finished_the_last_release_can_read_all_that_is_written(
    pair, connect
):
    door = pair[0]
    door.gateway.set_upgraded(False)
    fix = await asyncio.to_thread(connect, door, "A")
    sent = await asyncio.to_thread(busy_spell, fix, "a")
    whole = select(func.count()).select_from(sent_messages)
    assert await door.gateway.database.read(lambda db: db.scalar(whole)) == len(sent)
    records = [batch_in("commands", entry) for entry in await read_all(door.log, "commands.F")]
    assert not any(isinstance(c, Envelope) for record in records for c in record.messages)
    assert door.log.end("sessions") == 0
    fix.close()


async def test_no_order_waits_for_the_database_or_the_recorder(pair, connect, monkeypatch):
    door = pair[0]
    monkeypatch.setattr("zaraba.gateway.store.recorded.WAIT_SECONDS", 0.1)
    await door.group.stop(door.recorder)
    fix = await asyncio.to_thread(connect, door, "A")
    await door.gateway.audit.notes.flush()
    with monkeypatch.context() as frozen:
        frozen.setattr(door.gateway.database, "write", lambda *_, **__: asyncio.Future())
        assert show(await asyncio.to_thread(fix.order, "a", "F-2703 buy 1 99"), 150) == "150=0"
    assert resting(door) == ["a"]
    with pytest.raises(Refusal, match="recorder of F is behind"):
        await door.gateway.audit.fills(Scope(None), Search(), 10)
    logout = await asyncio.to_thread(fix.ask, "2", "7=2|16=2")
    assert (logout.type, logout.get(58).partition(":")[0]) == ("5", "unavailable")


async def test_nothing_reaches_a_trader_before_the_log_is_durable(pair, connect, monkeypatch):
    door, is_durable = pair[0], asyncio.Event()
    fix = await asyncio.to_thread(connect, door, "A")
    monkeypatch.setattr(door.log, "barrier", is_durable.wait)
    answer = asyncio.create_task(asyncio.to_thread(fix.order, "a", "F-2703 buy 1 99"))
    fields = {"id": "b", "instrument": "F-2703", "side": "buy", "qty": "1", "price": "99"}
    entry = door.gateway.order_entry.order(door.gateway.directory.traders["B"], "new", fields)
    done, waiting = await asyncio.wait([answer, asyncio.create_task(entry)], timeout=0.3)
    assert (done, resting(door)) == (set(), ["a", "b"])
    is_durable.set()
    await asyncio.gather(*waiting)
    fix.close()


async def test_an_answer_too_large_for_one_record_is_journalled_in_parts(pair, connect):
    def ask_for_all():
        fix = connect(pair[0], "A")
        order = terms("F-2703 buy 1 99")
        fix.socket.sendall(b"".join(fix.bytes_of("D", f"11={n:064}|{order}") for n in range(3_500)))
        fix.send("AF", "584=all|585=7")
        statuses = [message for message in fix.drain() if message.get(150) == "I"]
        last = statuses[-1].get(34)
        assert show(fix.ask("2", f"7={last}|16={last}"), 43, 912) == "43=Y|912=Y"
        fix.close()
        return len(statuses)

    assert await asyncio.to_thread(ask_for_all) == 3_500
