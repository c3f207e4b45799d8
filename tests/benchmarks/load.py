"""FIX traders that cost little: their orders are made beforehand, and answers are only counted.

Half of the sessions buy and half sell. Four orders in five rest, and the fifth trades with one.
"""

import select
import statistics
import time
from collections import deque

import httpx

from tests.fix.client import FixClient

_ACCEPTED = b"\x01150=0\x01"
_PATIENCE_SECONDS = 30


class Session(FixClient):
    is_buyer, symbol, _tail = True, "EY-2703", b""

    def orders(self, count):
        side, sign = (1, 1) if self.is_buyer else (2, -1)
        numbers = range(self.next_out, self.next_out + count)
        prices = (99.5 + sign * (0.1 if n % 5 == 4 else -0.01 * (1 + n % 7)) for n in numbers)
        return [
            self.bytes_of("D", f"11={n}|55={self.symbol}|54={side}|38=1|40=2|44={price:.3f}")
            for n, price in zip(numbers, prices, strict=True)
        ]

    def accepted(self):
        data = self.socket.recv(1 << 20)
        assert data, "the other side hung up"
        assert b"\x0158=" not in data, data[data.find(b"\x0158=") :][:300]
        data, self._tail = self._tail + data, (self._tail + data[-7:])[1 - len(_ACCEPTED) :]
        return data.count(_ACCEPTED)


def add_traders(url, operator, count, prefix="LOAD"):
    """Return their names and passwords. Each is its own member, so none trades with itself."""
    logins = []
    with httpx.Client(base_url=url, auth=operator, timeout=30) as client:
        for number in range(count):
            client.post("/members", json={"code": f"{prefix}{number}"}).raise_for_status()
            trader = {"name": f"{prefix}{number}.1", "role": "trader", "max_rate": 10**7}
            answer = client.post("/traders", json=trader).raise_for_status().json()
            logins.append((trader["name"], answer["password"]))
    return logins


def log_on(port, logins, symbol="EY-2703", host="127.0.0.1"):
    sessions = [Session(port, *login, host) for login in logins]
    for number, session in enumerate(sessions):
        session.is_buyer, session.symbol = number % 2 == 0, symbol
        session.log_on(heartbeat=300)
    return sessions


def flood(sessions, count, in_flight=1_000):
    """Return orders a second, with as many on their way in each session as `in_flight`."""
    each = count // len(sessions)
    orders = {session: session.orders(each) for session in sessions}
    sent, answered = dict.fromkeys(sessions, 0), dict.fromkeys(sessions, 0)
    by_socket, poller = _watch(sessions)
    started, ready = time.perf_counter(), sessions
    while sum(answered.values()) < each * len(sessions):
        for session in ready:
            stop = answered[session] + in_flight
            session.socket.sendall(b"".join(orders[session][sent[session] : stop]))
            sent[session] = stop
        ready = [by_socket[number] for number, _ in poller.poll(_PATIENCE_SECONDS)]
        assert ready, "the answers have stopped"
        for session in ready:
            answered[session] += session.accepted()
    return each * len(sessions) / (time.perf_counter() - started)


def paced(sessions, count, pace):
    """Return each order's wait, counted from when it was due, so that a stall cannot hide."""
    each = count // len(sessions)
    orders = [session.orders(each) for session in sessions]
    by_socket, poller = _watch(sessions)
    due = {session: deque() for session in sessions}
    started, sent, waits, count = time.perf_counter(), 0, [], each * len(sessions)
    while len(waits) < count:
        while sent < count and started + sent / pace <= time.perf_counter():
            turn, place = divmod(sent, len(sessions))
            sessions[place].socket.sendall(orders[place][turn])
            due[sessions[place]].append(started + sent / pace)
            sent += 1
        pause = started + sent / pace - time.perf_counter() if sent < count else _PATIENCE_SECONDS
        # The poller's own timeout is a whole millisecond coarse.
        assert select.select([poller], [], [], max(0, pause))[0] or sent < count, "no answers"
        for number, _ in poller.poll(0):
            session = by_socket[number]
            accepted, now = session.accepted(), time.perf_counter()
            waits += [now - due[session].popleft() for _ in range(accepted)]
    return waits


def percentiles(waits):
    """Return the median and the 99th percentile, in milliseconds."""
    cuts = statistics.quantiles(waits, n=100)
    return 1_000 * cuts[49], 1_000 * cuts[98]


def _watch(sessions):
    poller = select.epoll()
    for session in sessions:
        poller.register(session.socket, select.EPOLLIN)
    return {session.socket.fileno(): session for session in sessions}, poller
