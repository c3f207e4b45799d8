"""Two gateways on one log and one database: a connection moves, and a failing log is survived."""

import asyncio
import socket
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest

from tests.fix.client import show, terms
from tests.harness import PLAIN, opening_commands, rulebook_of
from zaraba.api import Role
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.log import LogError
from zaraba.bus.topics import SESSIONS_TOPIC, topics_of
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.fix.acceptor import Acceptor
from zaraba.gateway.gateway import Gateway
from zaraba.matching.service import MatchingService
from zaraba.recorder.service import RecorderService
from zaraba.rulebook.errors import Refusal
from zaraba.storage.database import SCHEMA, Database
from zaraba.storage.sql import sqlite_engine

NOW_NS = 1_800_000_000 * 10**9
RULEBOOK = rulebook_of(PLAIN + '[connections]\non_disconnect = "pull"')


@pytest.fixture
async def pair(tmp_path):
    log, (password, password_hash), endpoints = MemoryLog(), new_password(), []
    await log.create([SESSIONS_TOPIC, *(topic.name for topic in topics_of("F"))])
    async with AsyncExitStack() as stack:
        group = await stack.enter_async_context(Group(log))
        group.start(MatchingService("F"))
        for _ in range(2):
            engine = sqlite_engine(tmp_path / "shared.sqlite", flush_each_commit=False)
            SCHEMA.migrate(engine)
            database = Database(engine)
            stack.push_async_callback(database.close)
            gateway = Gateway(RULEBOOK.venue, log, database, lambda: NOW_NS, None)
            group.start(gateway.follow("F"))
            group.start(RecorderService("F", RULEBOOK.venue.zone, database))
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            await stack.enter_async_context(Acceptor(gateway).serving(listener, None))
            endpoints.append(
                SimpleNamespace(
                    gateway=gateway,
                    log=log,
                    fix_port=listener.getsockname()[1],
                    passwords={"A": password},
                )
            )
        await gateway.directory.add_member("A")
        await gateway.directory.add_trader("A", Role.TRADER, password_hash)
        await endpoints[0].gateway.directory.refresh()
        await gateway.dispatcher.send({"F": opening_commands(RULEBOOK, NOW_NS)})
        await group.quiet()
        yield endpoints


async def lapse(frozen, healthy):
    """Make it as if a gateway had frozen past its heartbeat."""
    await frozen.gateway.claims.lapse_all()
    taken = await healthy.gateway.claims.take_lapsed()
    for claim in frozen.gateway.claims.held.values():
        claim.trusted_until = 0
    for claim in taken:  # The claims stay lapsed, but the frozen gateway can no longer renew them.
        healthy.gateway.claims.forget(claim)
    await healthy.gateway.claims.lapse_all()


async def test_another_gateway_takes_a_lapsed_connection_with_its_numbers_and_fences_the_first(
    pair, connect
):
    first, second = pair
    old = await asyncio.to_thread(connect, first, "A")
    await asyncio.to_thread(old.order, "day", "F-2703 buy 1 99")
    await asyncio.to_thread(old.order, "gtc", "F-2703 buy 1 99", "59=1")
    await lapse(first, pair[1])

    def move():
        new = connect(second, "A", log_on=False)
        new.next_out = old.next_out
        assert new.log_on().get(34) == "4"
        assert show(new.receive(), 11, 58) == "11=day|58=disconnected"
        assert show(new.ask("2", "7=3|16=3"), 43, 11, 150) == "43=Y|11=gtc|150=0"
        assert show(new.ask("F", "11=c|41=gtc|55=F-2703"), 150, 41) == "150=4|41=gtc"
        assert old.receive() is None
        new.close()

    await asyncio.to_thread(move)


async def test_with_the_log_unreachable_an_order_gets_an_unknown_outcome_and_then_a_refusal(
    pair, connect, monkeypatch
):
    door = pair[0]
    fix = await asyncio.to_thread(connect, door, "A")

    async def fail(topic, records):
        raise LogError("The disk is full.")

    monkeypatch.setattr(door.log, "append", fail)
    monkeypatch.setattr("zaraba.gateway.shards.dispatch.REST_SECONDS", 60)
    unknown = await asyncio.to_thread(fix.order, "a", "F-2703 buy 1 99")
    refused = await asyncio.to_thread(fix.order, "b", "F-2703 buy 1 99")
    assert (show(unknown, 35, 379), unknown.get(58).partition(":")[0]) == (
        "35=j|379=a",
        "outcome_unknown",
    )
    assert (show(refused, 150, 11), refused.get(58).partition(":")[0]) == (
        "150=8|11=b",
        "unavailable",
    )
    other = pair[1].gateway
    fields = {"id": "c", "instrument": "F-2703", "side": "buy", "qty": "1"}
    with pytest.raises(Refusal, match="outcome is unknown"):
        await other.order_entry.order(other.directory.traders["A"], "new", fields)
    fix.close()


async def test_a_resent_order_is_not_called_refused_while_its_first_copy_may_yet_trade(
    pair, connect
):
    fix = await asyncio.to_thread(connect, pair[0], "A")
    pair[0].gateway.dispatcher.silent.add("F")
    order = f"11=a|{terms('F-2703 buy 1 99')}"
    resent = await asyncio.to_thread(fix.ask, "D", order, again=True)
    fresh = await asyncio.to_thread(fix.ask, "D", order)
    assert [m.get(58).partition(":")[0] for m in (resent, fresh)] == [
        "outcome_unknown",
        "unavailable",
    ]
    fix.close()
