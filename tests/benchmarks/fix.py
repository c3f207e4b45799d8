"""A FIX order to its durable acknowledgement, on `zaraba up`: throughput, and latency."""

import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.benchmarks.load import Session, add_traders, flood, log_on, paced, percentiles
from tests.benchmarks.table import in_turns, row
from tests.live import Process

SESSIONS, ORDERS = 4, 200_000
PACE, PACED_ORDERS = 1_000, 8_000
OPERATOR = "EXCHANGE.OPERATOR"


class DialledSession(Session):
    def __init__(self, listener):
        self._listener = listener
        super().__init__(0, "ALPHA.1", "")

    def open_socket(self):
        return self._listener.accept()[0]


def rows(options):
    def rates():
        with exchange() as (process, sessions), process.client(OPERATOR) as operator:
            rate, ended = flood(sessions, ORDERS), time.perf_counter()
            operator.request("GET", "/fills", limit=1)  # It waits for the recorder.
            operator.request("GET", "/positions")  # It waits for clearing.
            return rate, ORDERS / (ORDERS / rate + time.perf_counter() - ended)

    def peers_rate():
        with _quickfix() as sessions:
            return flood(sessions, ORDERS // 10)

    def waits():
        with exchange() as (_, sessions):
            return percentiles(paced(sessions, PACED_ORDERS, PACE))

    def floors_waits():
        with _flusher() as sessions:
            return percentiles(paced(sessions, PACED_ORDERS, PACE))

    ours, theirs = in_turns(options.repeats, rates, peers_rate)
    answered, booked = zip(*ours, strict=True)
    row("FIX orders answered, four sessions", "/s", answered, least=30_000)
    row("the same", "/s", answered, "QuickFIX, file store", theirs, least=3)
    row("the same, also recorded and booked", "/s", booked)
    results = in_turns(options.repeats, waits, floors_waits)
    for n, (name, most) in enumerate({"median": 4, "99th percentile": 15}.items()):
        ours, floor = ([found[n] for found in side] for side in results)
        row(f"FIX at 1,000/s, {name}", "ms", ours, "append, flush, answer", floor, most=most)


@contextmanager
def exchange(count=SESSIONS):
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        process = Process(Path(folder))
        stack.callback(process.kill)
        process.start()
        logins = add_traders(process.url, (OPERATOR, process.passwords[OPERATOR]), count)
        sessions = log_on(process.fix_port, logins)
        for session in sessions:
            stack.enter_context(session.socket)
        yield process, sessions


@contextmanager
def _flusher():
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        command = [sys.executable, "-m", "tests.benchmarks.flusher", Path(folder, "log")]
        server = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        port = int(server.stdout.readline())
        sessions = [Session(port, "ALPHA.1", "") for _ in range(SESSIONS)]
        for session in sessions:
            stack.enter_context(session.socket)
        yield sessions


@contextmanager
def _quickfix():
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as door:
        arguments = folder, str(door.getsockname()[1]), Path(sys.prefix, "FIX44.xml")
        command = [sys.executable, "-m", "tests.benchmarks.acknowledger", *arguments]
        door.settimeout(30)
        with subprocess.Popen(command, stdin=subprocess.PIPE):
            session = DialledSession(door)
            with session.socket:
                session.receive()
                session.send("A", "98=0|108=300")
                yield [session]
