"""Two gateways on one log and one database: a connection moves, and a failing log is survived."""

import asyncio
import re
import time
from datetime import datetime

import pytest

from tests.fix.client import show, terms
from tests.fix.gateways import lapse, resting, until
from zaraba.api import Role
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.store.audit import Search
from zaraba.rulebook.errors import Refusal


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

    door.log.away = {"commands.F", "sessions"}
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


async def test_an_order_from_a_stalled_gateway_cannot_rest_after_its_trader_was_disconnected(
    pair, connect, monkeypatch
):
    stalled, healthy = pair
    old = await asyncio.to_thread(connect, stalled, "A")
    await asyncio.to_thread(old.order, "early", "F-2703 buy 1 99")
    dispatcher, woken, waiting = stalled.gateway.dispatcher, asyncio.Event(), []
    send = dispatcher._send_batch

    async def stall(*batch):
        waiting.append(batch)
        await woken.wait()
        await send(*batch)

    monkeypatch.setattr(dispatcher, "_send_batch", stall)
    late = "D", f"11=late|{terms('F-2703 buy 1 99')}"
    old.send(*late)
    await until(lambda: waiting)
    await lapse(stalled, healthy)
    assert await healthy.gateway.presence.sweep() == 1
    woken.set()
    assert await asyncio.to_thread(old.receive) is None
    await healthy.group.quiet()
    assert resting(healthy) == []

    def move():
        new = connect(healthy, "A", log_on=False)
        new.next_out = old.next_out
        new.log_on()
        assert [show(new.receive(), 35, 7, 58) for _ in "ab"] == [
            "35=2|7=3",
            "35=8|58=disconnected",
        ]
        assert show(new.ask(*late, number=3, again=True), 11, 150) == "11=late|150=0"
        new.close()

    await asyncio.to_thread(move)


async def test_an_unknown_outcome_names_when_an_order_is_void_and_a_late_cancel_counts(
    pair, connect, monkeypatch
):
    door = pair[0]
    monkeypatch.setattr("zaraba.gateway.shards.dispatch.REST_SECONDS", 0)
    fix = await asyncio.to_thread(connect, door, "A")
    await asyncio.to_thread(fix.order, "unwanted", "F-2703 buy 1 99")
    door.log.away = {"commands.F"}
    unknown = await asyncio.to_thread(fix.order, "late", "F-2703 buy 1 99")
    await asyncio.to_thread(fix.ask, "F", "11=cancel|41=unwanted|55=F-2703")
    void_after = datetime.fromisoformat(re.search(r"\S+Z", unknown.get(58))[0])
    assert 0 < void_after.timestamp() - time.time() <= 6
    door.log.away = set()
    await door.log.land_held(after_seconds=7)
    answers = [await asyncio.to_thread(fix.receive) for _ in "ab"]
    assert [show(answer, 11, 150) for answer in answers] == ["11=late|150=8", "11=cancel|150=4"]
    assert resting(door) == []
    fix.close()


async def test_a_long_sweep_does_not_hold_up_the_heartbeat(pair, connect, monkeypatch):
    dead, healthy = (door.gateway for door in pair)
    monkeypatch.setattr("zaraba.gateway.gateway.HEARTBEAT_SECONDS", 0.01)
    fix = await asyncio.to_thread(connect, pair[1], "A")
    await asyncio.to_thread(fix.order, "kept", "F-2703 buy 1 99")
    password_hash = dead.directory.password_hashes["B"]
    for number in range(150):
        await dead.directory.add_trader(f"B.{number}", Role.TRADER, password_hash)
        await dead.journal.begin(await dead.claims.take(f"B.{number}"))
    await dead.claims.lapse_all()
    recover, sweeps, may_finish = healthy.journal.recover, [], asyncio.Event()

    async def recover_slowly(claims):
        sweeps.append(len(claims))
        await may_finish.wait()
        await recover(claims)

    monkeypatch.setattr(healthy.journal, "recover", recover_slowly)
    chores = asyncio.create_task(healthy.keep_alive())
    await until(lambda: sweeps)
    claim, renewed_by = healthy.claims.held["A"], healthy.claims.held["A"].trusted_until
    await until(lambda: claim.trusted_until > renewed_by)
    assert await dead.presence.sweep() == 0
    may_finish.set()
    await until(lambda: list(healthy.claims.held) == ["A"])
    chores.cancel()
    logouts = await healthy.audit.search(Scope(None), Search(kind="logout"), 1_000)
    assert (sweeps, len(logouts), resting(pair[1])) == ([150], 150, ["kept"])
    fix.close()
