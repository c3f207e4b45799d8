"""The elector on a real API server, which each candidate reaches by a wire that can fail."""

import asyncio
import time
import uuid
from contextlib import AsyncExitStack, suppress

import pytest

from zaraba.bus.log import UnavailableError
from zaraba.cluster.leadership.election import REQUEST_DEADLINE, Elector
from zaraba.cluster.leadership.leases import LeaseApi

pytestmark = pytest.mark.cluster
SECONDS = 2


class Candidate:
    def __init__(self, server):
        self.fault, self.is_fit, self._server, self._pipes = None, True, server, set()

    async def relay(self, reader, writer):
        theirs, ours = await asyncio.open_connection("127.0.0.1", self._server.port)
        for pair in ((reader, ours), (theirs, writer)):
            self._pipes.add(asyncio.create_task(self._pipe(*pair)))

    async def _pipe(self, reader, writer):
        with suppress(OSError):
            while (data := await reader.read(65536)) and self.fault != "drop":
                if self.fault != "stall":
                    writer.write(data)
        writer.close()


@pytest.fixture
async def candidates(apiserver, tmp_path, monkeypatch):
    name, found = uuid.uuid4().hex, [Candidate(apiserver) for _ in range(3)]
    last_beat = 0

    def shard_time():
        nonlocal last_beat
        if any(one.elector.leads() and not one.task.done() for one in found):
            last_beat = time.monotonic_ns()
        return last_beat

    async with AsyncExitStack() as stack:
        for one in found:
            wire = await asyncio.start_server(one.relay, "127.0.0.1")
            stack.callback(wire.close)
            url = f"https://127.0.0.1:{wire.sockets[0].getsockname()[1]}"
            path = apiserver.write_kubeconfig(tmp_path / "kubeconfig", apiserver.admin_token, url)
            monkeypatch.setenv("KUBECONFIG", str(path))
            one.api = LeaseApi("exchange", name, SECONDS * REQUEST_DEADLINE)
            one.elector = Elector(one.api, SECONDS, lambda one=one: one.is_fit, shard_time)
        for one in found:  # At once, so that they conflict.
            one.task = asyncio.create_task(one.elector.run())
            stack.callback(one.task.cancel)
        yield found


async def watch(candidates, seconds, until=lambda leaders: False):
    """The leaders at the end. There must never be two."""
    deadline = time.monotonic() + seconds
    while True:
        leaders = [one for one in candidates if one.elector.leads()]
        assert len(leaders) <= 1
        if until(leaders) or time.monotonic() > deadline:
            return leaders
        await asyncio.sleep(0.005)


async def next_leader(candidates, after=None):
    (leader,) = await watch(candidates, 30, lambda leaders: leaders not in ([], [after]))
    return leader


async def test_one_of_three_leads_and_hands_over_when_it_stops(candidates):
    first = await next_leader(candidates)
    assert await watch(candidates, 2 * SECONDS) == [first]
    for one in candidates:
        one.is_fit = False
    first.task.cancel()
    await first.elector.release()
    assert (await asyncio.to_thread(first.api.read)).holder == ""
    assert await watch(candidates, 1) == []
    (second := candidates[candidates.index(first) - 1]).is_fit = True
    assert await next_leader(candidates) is second
    lease = await asyncio.to_thread(first.api.read)
    assert (lease.holder, lease.transitions) == (second.elector.identity, 2)


async def test_a_leader_that_is_no_longer_fit_makes_way(candidates):
    (first := await next_leader(candidates)).is_fit = False
    assert await next_leader(candidates, after=first) is not first


@pytest.mark.parametrize("fault", ["stall", "drop"])
async def test_a_leader_that_is_cut_off_leads_until_it_sees_another(candidates, fault):
    first = await next_leader(candidates)
    for one in candidates:
        one.fault = fault
    assert await watch(candidates, 2 * SECONDS) == [first]
    others = [one for one in candidates if one is not first]
    for one in others:
        one.fault = None
    second = await next_leader(others)
    assert first.elector.leads()
    first.fault = None
    assert await watch([first], 30, lambda leaders: not leaders) == []
    assert await watch(candidates, SECONDS) == [second]


@pytest.mark.parametrize("fault", ["stall", "drop"])
async def test_without_the_lease_a_fit_standby_leads_once_the_time_stands_still(candidates, fault):
    first = await next_leader(candidates)
    unfit, fit = (one for one in candidates if one is not first)
    unfit.is_fit = False
    for one in candidates:
        one.fault = fault
    first.task.cancel()
    assert await next_leader([unfit, fit]) is fit
    assert await watch([unfit, fit], SECONDS) == [fit]
    for one in candidates:
        one.fault = None
    async with asyncio.timeout(30):
        while True:
            await asyncio.sleep(0.2)
            with suppress(UnavailableError):  # A connection may be left from the fault.
                if (await asyncio.to_thread(first.api.read)).holder == fit.elector.identity:
                    break
    assert await next_leader([unfit, fit]) is fit
