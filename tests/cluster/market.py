"""A market of real processes under load, and the check that it has lost and repeated nothing."""

import asyncio
import random
import time
import uuid
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal
from signal import SIGCONT, SIGSTOP

from sqlalchemy import create_engine

from deploy.local.daemon import page
from deploy.local.release import Release
from tests.cluster.feed import Feed
from tests.cluster.trader import Trader
from tests.cluster.truth import ledger_of, replayed
from tests.harness import PLAIN, messages_in
from tests.live import eventually
from zaraba.books.tape import prints_of
from zaraba.bus.kafka import KafkaLog
from zaraba.bus.kafka_access import KafkaAccess
from zaraba.cluster.site import database_url
from zaraba.messages import events as e
from zaraba.rulebook.instruments.definitions import price_decimal

PATIENCE_SECONDS = 120
CONTRACT = (
    '\n[contracts.{}]\nkind = "future"\ntick = "0.005"\nmultiplier = 1000\nmonths = ["2703"]\n'
)
VENUE = PLAIN + "margin = { price_range = 7500 }" + CONTRACT.format("G")
INSTRUMENTS = ["F-2703", "F-2706", "F:calendar:2703/2706", "G-2703"]
VALUES = {
    "venue": {"text": VENUE},
    "shards": ["F", "G"],
    "testClock": "2026-12-21T10:00",
    "snapshotEvery": 300,
}


def soon(condition):
    return eventually(condition, PATIENCE_SECONDS, pause=0.1)


@contextmanager
def frozen(*processes):
    for process in processes:
        process.send_signal(SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            process.send_signal(SIGCONT)


def metric(pod, name):
    """The sum of a metric's samples, or None if there is none."""
    lines = (page(f"http://{pod.address('monitor')}/metrics") or "").splitlines()
    values = [float(line.split()[-1]) for line in lines if line.startswith(name)]
    return sum(values) if values else None


class Market(Release):
    def __init__(self, servers, folder):
        super().__init__(servers, folder)
        self.folder, self.values, self.traders, self.feed = folder, {}, [], None
        self.database = create_engine(database_url(self.database_url), pool_pre_ping=True)

    def change(self, **values):
        self.apply(self.values | values)
        self.values |= values

    def start_load(self, names="ABC", pause=0.04):
        def addresses():
            return [(pod.ip, pod.ports["fix"]) for pod in self.of("gateway")]

        with self.client() as operator:
            for name in names:
                operator.request("POST", "/members", {"code": name})
                password = operator.request("POST", "/traders", {"name": name})["password"]
                self.traders.append(Trader(name, password, addresses, INSTRUMENTS, pause))
        self.feed = Feed(lambda: self.client(gateway=random.randrange(2)), INSTRUMENTS)
        self.wait_for_trading()

    def stop(self):
        for client in filter(None, [*self.traders, self.feed]):
            client.stop()
        self.database.dispose()
        super().stop()

    def log(self, policy=None):
        servers = ",".join(broker.address for broker in self.servers.brokers)
        return KafkaLog(KafkaAccess(f"kafka://{servers}"), f"{self.name}.", policy)

    def leader(self, shard):
        pods = self.of("matching", shard)
        return soon(lambda: [pod for pod in pods if metric(pod, "zaraba_leader")])[0]

    def wait_for_trading(self):
        """Until every trader has had a new order accepted by every shard."""
        now = time.monotonic()
        soon(lambda: all(t.accepted_since(now, code) for t in self.traders for code in "FG"))

    def revive(self):
        """What the kubelet would do."""
        for pod in self.pods.values():
            if not pod.is_running:
                pod.start()
        self.wait_until_ready()

    def check(self):
        """Once trading has come back, pause it and compare everything with a replay."""
        self.wait_until_ready()
        self.wait_for_trading()
        for trader in self.traders:
            trader.is_sending = False
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS / 2
            while True:
                time.sleep(0.5)
                try:
                    return asyncio.run(self._compare())
                except AssertionError:  # It may still be on its way.
                    if time.monotonic() > deadline:
                        raise
        finally:
            for trader in self.traders:
                trader.is_sending = True

    async def check_books(self):
        """Of the log and the ledger alone."""
        async with self.log() as log:
            truth = await replayed(log, self.values["shards"], self.folder / uuid.uuid4().hex)
            for topic, messages in truth.messages.items():
                assert (await messages_in(log, topic))[: len(messages)] == messages, topic
        assert truth.ledger["movements"]
        assert ledger_of(self.database) == truth.ledger
        return truth

    async def _compare(self):
        assert [trader.unanswered() for trader in self.traders] == [set()] * len(self.traders)
        truth = await self.check_books()
        for trader in self.traders:
            _check_reports(trader, truth)
        _check_feed(self.feed, truth)
        return truth


def _check_reports(trader, truth):
    def told(exec_type, *tags):
        found = [m for m in trader.received if m.get(150) == exec_type]
        return Counter(tuple(message.get(tag) for tag in tags) for message in found)

    def own(kind):
        return Counter((x.order_id,) for _, x in truth.events(kind) if x.trader == trader.trader)

    accepted = own(e.OrderAccepted)
    assert set(accepted.values()) == {1}
    assert told("0", 11) == accepted
    assert not told("8", 11) & accepted
    assert (told("4") + told("C")).total() == own(e.OrderCancelled).total()
    fills = Counter(
        (fill.order_id, fill.lots, _price(truth, fill))
        for _, trade in truth.events(e.Traded)
        for fill in trade.fills
        if fill.trader == trader.trader and not fill.is_leg
    )
    filled = told("F", 11, 32, 31).elements()
    assert Counter((name, int(lots), Decimal(price)) for name, lots, price in filled) == fills


def _check_feed(feed, truth):
    assert feed.books == {key: lots for key, lots in truth.depth.items() if key[0] in INSTRUMENTS}
    tape = {}
    for shard, trade in truth.events(e.Traded):
        for printed in prints_of(trade.kind, trade.fills):
            row = f"{shard}.{trade.trade_number}", printed.instrument, printed.lots
            tape.setdefault(printed.instrument, []).append((*row, _price(truth, printed)))
    assert any(feed.trades)
    # While it was connected, it saw an unbroken run of each instrument's trades.
    for connection in feed.trades:
        for symbol in {row[1] for row in connection}:
            seen = [row for row in connection if row[1] == symbol]
            assert tape[symbol][tape[symbol].index(seen[0]) :][: len(seen)] == seen


def _price(truth, item):
    return price_decimal(truth.instruments[item.instrument], item.price)
