"""A FIX order to its durable acknowledgement, on `zaraba up`: throughput, and latency."""

import asyncio
import select
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.benchmarks.table import in_turns, row, seconds
from tests.fix.client import FixClient
from tests.live import Process
from zaraba.bus.sqlite_log import SqliteLog

ORDERS, IN_FLIGHT = 20_000, 1_000
PACE, PACED_ORDERS = 1_000, 5_000
_ACCEPTED = b"\x01150=0\x01"


class Load(FixClient):
    """Orders that rest. They are made beforehand, and answers only counted, to cost little."""

    def orders(self, count):
        return [
            self.bytes_of("D", f"11={n}|55=EY-2703|54=1|38=1|40=2|44=99.{n % 20:02d}0")
            for n in range(self.next_out, self.next_out + count)
        ]

    def accepted(self):
        data = self.socket.recv(1 << 20)
        while data and not data[:-4].endswith(b"\x0110="):
            data += self.socket.recv(1 << 20)
        assert data, "the other side hung up"
        assert b"\x0158=" not in data, data[:500]
        return data.count(_ACCEPTED)

    def flood(self, orders):
        sent = answered = 0
        while answered < len(orders):
            self.socket.sendall(b"".join(orders[sent : answered + IN_FLIGHT]))
            sent = answered + IN_FLIGHT
            answered += self.accepted()

    def waits(self):
        """Each counted from when its order was due, so that a stall cannot hide."""
        orders, start, sent, waits = self.orders(PACED_ORDERS), time.perf_counter(), 0, []
        while len(waits) < len(orders):
            pause = start + sent / PACE - time.perf_counter() if sent < len(orders) else 1
            if select.select([self.socket], [], [], max(0, pause))[0]:
                count, now = self.accepted(), time.perf_counter()
                waits += [now - start - n / PACE for n in range(len(waits), len(waits) + count)]
            elif sent < len(orders):
                self.socket.sendall(orders[sent])
                sent += 1
        return waits


class DialledLoad(Load):
    def __init__(self, listener):
        self._listener = listener
        super().__init__(0, "ALPHA.1", "")

    def open_socket(self):
        return self._listener.accept()[0]


def rows(options):
    def rate(opened):
        with opened() as load:
            return ORDERS / seconds(load.flood, load.orders(ORDERS))

    def latency():
        with _zaraba() as load:
            return _percentiles(load.waits())

    ours, theirs = in_turns(options.repeats, lambda: rate(_zaraba), lambda: rate(_quickfix))
    row("FIX order to acknowledgement", "/s", ours, "QuickFIX, file store", theirs, least=2)
    results = in_turns(options.repeats, latency, lambda: _percentiles(asyncio.run(_log_waits())))
    for n, (name, most) in enumerate({"p50": 2, "p99": 5, "p99.9": None}.items()):
        ours, floor = ([found[n] for found in side] for side in results)
        row(f"FIX at 1,000 a second, {name}", "ms", ours, "one append and read", floor, most=most)


def _percentiles(waits):
    cuts = statistics.quantiles(waits, n=1_000)
    return [1_000 * cuts[n - 1] for n in (500, 990, 999)]


@contextmanager
def _zaraba():
    with tempfile.TemporaryDirectory() as folder:
        exchange = Process(Path(folder))
        try:
            exchange.start()
            operator = "EXCHANGE.OPERATOR", exchange.passwords["EXCHANGE.OPERATOR"]
            url = f"{exchange.url}/traders/ALPHA.1"
            httpx.patch(url, json={"max_rate": 10**7}, auth=operator).raise_for_status()
            load = Load(exchange.fix_port, "ALPHA.1", exchange.passwords["ALPHA.1"])
            with load.socket:
                load.log_on(heartbeat=300)
                yield load
        finally:
            exchange.kill()


@contextmanager
def _quickfix():
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as door:
        arguments = folder, str(door.getsockname()[1]), Path(sys.prefix, "FIX44.xml")
        command = [sys.executable, "-m", "tests.benchmarks.acknowledger", *arguments]
        door.settimeout(30)
        with subprocess.Popen(command, stdin=subprocess.PIPE):
            load = DialledLoad(door)
            with load.socket:
                load.receive()
                load.send("A", "98=0|108=300")
                yield load


async def _log_waits():
    """On the same schedule, kept by a thread: the event loop's timers are a millisecond coarse."""
    loop, appends, waits = asyncio.get_running_loop(), [], []
    with tempfile.TemporaryDirectory() as folder:
        async with SqliteLog(Path(folder, "log")) as log:
            await log.create(["floor"])
            reader, start = await log.reader({"floor": 0}), time.perf_counter()

            def send():
                for n in range(PACED_ORDERS):
                    time.sleep(max(0, start + n / PACE - time.perf_counter()))
                    append = log.append("floor", [bytes(60)])
                    appends.append(asyncio.run_coroutine_threadsafe(append, loop))

            sending = loop.run_in_executor(None, send)
            while len(waits) < PACED_ORDERS:
                entries = await reader.read()
                waits += [time.perf_counter() - start - entry.offset / PACE for entry in entries]
            await sending
    return waits
