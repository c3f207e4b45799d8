"""A bare FIX client that does only what a test tells it. Tags are written as "11=a|55=EY-2703"."""

import socket
import time

from zaraba.gateway.fix.protocol.body import encode, timestamp
from zaraba.gateway.fix.protocol.wire import Framer


def fields_of(text):
    return [
        (int(tag), value)
        for tag, _, value in (part.partition("=") for part in text.split("|") if part)
    ]


def show(message, *tags):
    return "|".join(f"{tag}={value}" for tag in tags for value in message.all(tag))


class FixClient:
    def __init__(self, port, trader, password, host="127.0.0.1"):
        self.address, self.trader, self.password = (host, port), trader, password
        self.next_out = self.next_in = 1
        self.socket = None
        self.connect()

    def connect(self):
        self.close()
        self.socket = self.open_socket()
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._framer, self._waiting = Framer(), []
        return self

    def open_socket(self):
        return socket.create_connection(self.address, timeout=20)

    def close(self):
        if self.socket:
            self.socket.close()

    def bytes_of(self, kind, text="", number=None, again=False):
        now = timestamp(time.time_ns())
        header = [
            (35, kind),
            (34, number or self.next_out),
            (49, self.trader),
            (52, now),
            (56, "ZARABA"),
        ]
        self.next_out += number is None
        body = fields_of(text) + ([(60, now)] if kind in ("D", "G", "F", "AB", "q") else [])
        return encode([*header, *([(43, "Y"), (122, now)] if again else []), *body])

    def send(self, *message, **more):
        self.socket.sendall(self.bytes_of(*message, **more))

    def receive(self):
        """The next message, or None once the exchange has hung up."""
        while not self._waiting:
            data = self.socket.recv(65536)
            if not data:
                return None
            self._waiting += self._framer.feed(data)
        message = self._waiting.pop(0)
        self.next_in = max(self.next_in, int(message.get(34)) + 1)
        return message

    def ask(self, *message, **more):
        self.send(*message, **more)
        return self.receive()

    def log_on(self, reset=False, heartbeat=30):
        self.next_out = 1 if reset else self.next_out
        answer = self.ask(
            "A", f"98=0|108={heartbeat}|{'141=Y|' * reset}553={self.trader}|554={self.password}"
        )
        assert answer.type == "A", answer.fields
        return answer

    def order(self, order_id, words, more=""):
        """`words` are such as "EY-2703 buy 5 99.500"."""
        return self.ask("D", f"11={order_id}|{terms(words)}|{more}")

    def drain(self):
        """Whatever is sent before the answer to a test request."""
        self.send("1", "112=drained")
        return list(iter(lambda: (m := self.receive()).get(112) != "drained" and m, False))


def terms(words):
    symbol, side, qty, *price = words.split()
    return f"55={symbol}|54={1 if side == 'buy' else 2}|38={qty}|" + (
        f"40=2|44={price[0]}" if price else "40=1"
    )
