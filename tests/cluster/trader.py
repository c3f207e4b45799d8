"""A trading firm that keeps sending, and recovers its FIX session on whichever gateway answers."""

import random
import socket
import threading
import time
from contextlib import suppress

from tests.fix.client import FixClient, terms
from zaraba.gateway.fix.protocol.wire import Framer


class Trader(FixClient):
    def __init__(self, name, password, addresses, instruments, pause=0.04):
        self.trader, self.password, self.addresses = name, password, addresses
        self.next_out = self.next_in = 1
        self.socket = self.address = None
        self.sent = {}  # Each request's MsgType and tags, by its number.
        self.asked_at = {}  # By ClOrdID.
        self.answered_at = {}
        self.received = []  # Application messages, each once and in order.
        self.is_sending = self._is_running = True
        self._instruments, self._pause = instruments, pause
        self._rng = random.Random(name)
        self._turn = ord(name[0])
        self._resting = []
        self._early = {}
        self._failure = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self):
        self._is_running = False
        self._thread.join()
        self.close()

    def unanswered(self):
        self.check()
        return set(self.asked_at.copy()) - set(self.answered_at.copy())

    def accepted_since(self, moment, contract):
        """When the first order in `contract` that was sent after `moment` was accepted."""
        self.check()
        for message in list(self.received):
            is_one = message.get(150) == "0" and message.get(55).startswith(contract)
            if is_one and self.asked_at[message.get(11)] > moment:
                return self.answered_at[message.get(11)]
        return None

    def check(self):
        if self._failure:
            raise self._failure

    def _run(self):
        try:
            while self._is_running:
                with suppress(OSError):
                    self._hold_session()
                self.close()
                self.address = None
                time.sleep(0.2)
        except BaseException as error:
            self._failure = error

    def _hold_session(self):
        addresses, self._turn = self.addresses(), self._turn + 1
        address = addresses[self._turn % len(addresses)]
        self.socket, self._early = socket.create_connection(address, timeout=5), {}
        self.send("A", f"98=0|108=30|553={self.trader}|554={self.password}")
        framer, due, heard = Framer(), 0, time.monotonic()
        while self._is_running and time.monotonic() < heard + 8:
            if time.monotonic() >= due:
                due = time.monotonic() + self._pause
                if self.address:
                    self._request() if self.is_sending else self.send("1", "112=idle")
            self.socket.settimeout(max(0.001, due - time.monotonic()))
            with suppress(TimeoutError):
                if not (data := self.socket.recv(65536)):
                    return
                heard = time.monotonic()
                for message in framer.feed(data):
                    if message.type == "5":
                        self.send("5")
                        return
                    self.address = address
                    self._take(message)

    def _request(self):
        rng, request = self._rng, f"{self.trader}-{self.next_out}"
        if self._resting and rng.random() < 0.3:
            order_id, symbol = self._resting.pop(rng.randrange(len(self._resting)))
            message = "F", f"11={request}|41={order_id}|55={symbol}"
        else:
            symbol = rng.choice(self._instruments)
            price = (0 if ":" in symbol else 99) + rng.randint(-3, 3) / 200
            words = f"{symbol} {rng.choice(['buy', 'sell'])} {rng.randint(1, 9)} {price:.3f}"
            message = "D", f"11={request}|{terms(words)}"
            self._resting.append((request, symbol))
        self.sent[self.next_out], self.asked_at[request] = message, time.monotonic()
        self.send(*message)

    def _take(self, message):
        number = int(message.get(34))
        if message.type == "2":  # At once, or each side could wait for the other's gap to close.
            self._resend(int(message.get(7)))
        if number < self.next_in:
            assert message.get(43) == "Y", f"{self.trader} was sent {number} twice"
            if message.type != "4" or int(message.get(36)) <= self.next_in:
                return
            number = self.next_in
        if number > self.next_in and not self._early:
            self.send("2", f"7={self.next_in}|16=0")
        self._early[number] = message
        while message := self._early.pop(self.next_in, None):
            self.next_in = int(message.get(36)) if message.type == "4" else self.next_in + 1
            self._early = {n: m for n, m in self._early.items() if n >= self.next_in}
            self._apply(message)

    def _apply(self, message):
        assert message.type != "3", message.fields
        if message.type == "1":
            self.send("0", f"112={message.get(112)}")
        elif message.type in ("8", "9", "j"):
            self.answered_at.setdefault(message.get(11) or message.get(379), time.monotonic())
            self.received.append(message)

    def _resend(self, first):
        for number in range(first, self.next_out):
            message = self.sent.get(number, ("4", f"123=Y|36={number + 1}"))
            self.send(*message, number=number, again=True)
