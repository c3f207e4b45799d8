"""FIX orders through the local cluster: one shard with its standby, two gateways, three brokers.

Everything shares this machine's cores, so each service's CPU for an order is measured too.
"""

import asyncio
import os
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from deploy.local.release import OPERATOR, running_servers
from tests.benchmarks.load import add_traders, flood, log_on, paced, percentiles
from tests.benchmarks.table import in_turns, row
from tests.cluster.market import Market
from tests.harness import PLAIN
from zaraba.bus.kafka_topics import TopicPolicy

VALUES = {"venue": {"text": PLAIN}, "shards": ["F"], "testClock": "2026-12-21T10:00"}
SYMBOL, PACE, SECONDS = "F-2703", 1_000, 6
FLOOD_ORDERS, SHARED_PACE = 100_000, 2_000


def rows(options):
    with running_market() as market:
        first, second = market.of("gateway")
        with sessions_on(market, first, 4, "A") as four:
            flood(four, FLOOD_ORDERS // 2)  # It warms the brokers.
            wait_for_the_rest(market)
            _waits(options, market, four)
            _rates(options, market, four)
            with sessions_on(market, second, 4, "B") as others:
                _shared(options, market, four, others)
            with sessions_on(market, first, 200, "C") as many:
                _many_sessions(options, market, four, many)


def _waits(options, market, sessions):
    def ours():
        return percentiles(paced(sessions, PACE * SECONDS, PACE))

    results = in_turns(options.repeats, ours, lambda: percentiles(asyncio.run(log_waits(market))))
    for n, (name, most) in enumerate({"median": 4, "99th percentile": None}.items()):
        found, floor = ([one[n] for one in side] for side in results)
        row(f"cluster at 1,000/s, {name}", "ms", found, "one append and read", floor, most=most)


def _rates(options, market, sessions):
    def rates():
        before = cpu_seconds(market)
        rate, ended = flood(sessions, FLOOD_ORDERS), time.perf_counter()
        wait_for_the_rest(market)
        booked = FLOOD_ORDERS / (FLOOD_ORDERS / rate + time.perf_counter() - ended)
        return rate, booked, cpu_seconds(market) - before

    ((answered, booked, costs),) = (zip(*r, strict=True) for r in in_turns(options.repeats, rates))
    row("cluster, orders answered", "/s", answered)
    row("the same, also recorded and booked", "/s", booked, least=10_000)
    for name in sorted(costs[0]):
        row(f"  CPU an order: {name}", "µs", [1e6 * cost[name] / FLOOD_ORDERS for cost in costs])


def _shared(options, market, own, others):
    def beside_another():
        with ThreadPoolExecutor() as pool:
            other = pool.submit(paced, others, SHARED_PACE * SECONDS, SHARED_PACE)
            cost = _gateway_cost(market, own)
            other.result()
        return cost

    busy, alone = in_turns(options.repeats, beside_another, lambda: _gateway_cost(market, own))
    row("gateway CPU an order, another as busy", "µs", busy, "the other idle", alone, most=1.25)


def _many_sessions(options, market, four, many):
    costs = (lambda: _gateway_cost(market, many)), (lambda: _gateway_cost(market, four))
    ours, few = in_turns(options.repeats, *costs)
    row("gateway CPU an order, 200 sessions", "µs", ours, "four sessions", few, most=2)


def _gateway_cost(market, sessions):
    before, count = cpu_seconds(market), SHARED_PACE * SECONDS
    paced(sessions, count, SHARED_PACE)
    return 1e6 * (cpu_seconds(market) - before)["gateway"] / count


@contextmanager
def running_market():
    with running_servers() as servers, tempfile.TemporaryDirectory() as folder:
        market = Market(servers, Path(folder))
        try:
            market.change(**VALUES)
            yield market
        finally:
            market.stop()


@contextmanager
def sessions_on(market, gateway, count, prefix):
    logins = add_traders(
        f"http://{gateway.address('http')}", (OPERATOR, market.password), count, prefix
    )
    with ExitStack() as stack:
        sessions = log_on(gateway.ports["fix"], logins, SYMBOL, gateway.ip)
        for session in sessions:
            stack.enter_context(session.socket)
        yield sessions


def wait_for_the_rest(market):
    with market.client() as operator:
        operator.request("GET", "/fills", limit=1)  # It waits for the recorder.
        operator.request("GET", "/positions")  # It waits for clearing.


def cpu_seconds(market):
    """Return what each part has used so far. `gateway` is the first, which takes the orders."""
    first, second = market.of("gateway")
    names = {first: "gateway", second: "the other gateway", market.leader("F"): "leader"}
    used = Counter()
    for pod in market.pods.values():
        name = names.get(pod) or pod.component.replace("matching", "standby")
        used[name] = _used_by(pod.process.pid)
    used["three brokers"] = sum(_used_by(broker.process.pid) for broker in market.servers.brokers)
    used["PostgreSQL"] = _used_by(market.servers.postgres.process.pid)
    return used


def _used_by(pid):
    """This counts its children too, living or ended."""
    try:
        ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15]
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except FileNotFoundError:
        return 0
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(map(_used_by, children))


async def log_waits(market):
    """On the same schedule, kept by a thread: the event loop's timers are a millisecond coarse."""
    loop, appends, waits, count = asyncio.get_running_loop(), [], [], PACE * SECONDS
    async with market.log(TopicPolicy(flushes=True)) as log:
        await log.create(["floor"])
        await log.prepare_to_append()
        first = (await log.ends(["floor"]))["floor"]
        reader, start = await log.reader({"floor": first}), time.perf_counter() + 0.5

        def send():
            for n in range(count):
                time.sleep(max(0, start + n / PACE - time.perf_counter()))
                append = log.append("floor", [bytes(60)])
                appends.append(asyncio.run_coroutine_threadsafe(append, loop))

        sending = loop.run_in_executor(None, send)
        while len(waits) < count:
            entries = await reader.read()
            waits += [time.perf_counter() - start - (e.offset - first) / PACE for e in entries]
        await sending
        await asyncio.gather(*map(asyncio.wrap_future, appends))
        await reader.close()
    return waits
