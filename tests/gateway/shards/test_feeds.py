"""Books rebuilt from the WebSocket and from FIX, held against the engine's own."""

import asyncio
import json
import random
from collections import defaultdict
from contextlib import suppress
from decimal import Decimal

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect as open_socket

from tests.harness import PLAIN, messages_in
from tests.reference.scenes import QUARTERS
from zaraba import Refused, api
from zaraba.bus.sqlite_log import SqliteLog
from zaraba.bus.topics import Topic
from zaraba.implied.routes import published_quote
from zaraba.matching.engine import Engine
from zaraba.rulebook.instruments.definitions import price_decimal

SYMBOLS = [f"F-{month}" for month in QUARTERS[:3]] * 2 + [
    "F:calendar:2703/2706",
    "F:calendar:2706/2709",
]


class Picture:
    """Lots by (instrument, side, price, implied), from a feed whose numbers must have no gap."""

    def __init__(self):
        self.levels, self.sequences = {}, {}

    def set(self, key, qty, is_new):
        assert (key not in self.levels) == is_new
        self.levels[key] = qty
        if not qty:
            del self.levels[key]

    def take_stream(self, item):
        if isinstance(item, api.Book):
            for side, levels, implied in (
                ("buy", item.bids, item.implied_bid),
                ("sell", item.offers, item.implied_offer),
            ):
                for level in filter(None, [*levels, implied]):
                    self.set(
                        (item.instrument, side, level.price, level is implied), level.qty, True
                    )
        elif isinstance(item, api.Update):
            assert item.sequence == self.sequences[item.instrument] + 1
            for change in item.levels:
                self.set(
                    (item.instrument, change.side, change.price, change.implied),
                    change.qty,
                    change.is_new,
                )
        else:
            return
        self.sequences[item.instrument] = item.sequence

    def take_fix(self, message):
        for entry in message.entries(269 if message.type == "W" else 279):
            if entry[269] in "01":
                key = (
                    entry.get(55, message.get(55)),
                    ("buy", "sell")[int(entry[269])],
                    Decimal(entry[270]),
                    282 in entry,
                )
                self.set(key, int(entry[271]), entry.get(279, "0") == "0")


async def engines_levels(data):
    async with SqliteLog(data / "log.sqlite") as log:
        await log.create(["commands.F"])
        engine = Engine("F")
        engine.handle(await messages_in(log, Topic("commands", "F")))
    levels = {}
    for symbol, book in engine.shard.books.by_symbol.items():
        for side, sign in (("buy", 1), ("sell", -1)):
            quotes = [(level.price, level.lots, False) for level in book.side(sign).levels]
            quotes += [(*quote, True) for quote in [published_quote(book, sign)] if quote]
            levels |= {
                (symbol, side, price_decimal(book.instrument, p), implied): lots
                for p, lots, implied in quotes
            }
    return levels


def random_request(rng, client, ids):
    symbol, order_id = rng.choice(SYMBOLS), rng.choice(ids[-20:])
    price = Decimal("0.005") * rng.randint(-5, 5) + (0 if ":" in symbol else 99)
    with suppress(Refused):
        if (draw := rng.random()) < 0.7:
            ids.append(
                client.order(symbol, rng.choice(["buy", "sell"]), rng.randint(1, 9), price).order.id
            )
        elif draw < 0.9:
            client.revise(
                order_id,
                qty=rng.randint(1, 9),
                price=rng.choice([None, client.get_order(order_id).price + Decimal("0.005")]),
            )
        else:
            client.cancel(order_id)


def test_a_book_rebuilt_from_either_feed_equals_the_engines_across_restarts(
    process, tmp_path, connect
):
    (tmp_path / "venue.toml").write_text(PLAIN)
    rng, ids = random.Random(1), ["none"]
    for stop in ("terminate", "kill", "kill"):
        process.start(venue=tmp_path / "venue.toml")
        fix, by_stream, by_fix = connect(process, "BETA.1", reset=True), Picture(), Picture()
        fix.send("V", "262=m|263=1|264=0|267=2|269=0|269=1|146=1|55=F")
        with (
            process.client() as own,
            process.client("EXCHANGE.OPERATOR") as operator,
            own.stream("F") as stream,
        ):
            for step in range(150):
                random_request(rng, own, ids)
                if step in (60, 90):
                    operator.admin("halt" if step == 60 else "resume", instrument="F")
            expected = asyncio.run(engines_levels(process.data))
            assert len(expected) > 10
            while by_stream.levels != expected:
                by_stream.take_stream(stream.receive(20))
            while by_fix.levels != expected:
                by_fix.take_fix(fix.receive())
        fix.close()
        getattr(process.child, stop)()
        process.child.wait()
        process.kill()


@pytest.mark.zaraba(start="2026-12-21T08:40")
def test_the_feed_shows_the_day_and_no_names(exchange):
    own, statuses, trades = exchange.client(), [], []
    with exchange.client("BETA.1").stream() as stream:
        stream.subscribe(contract="EY", month="2703")
        own.buy("EY-2703", 5, "99.5", id="secret")
        own.sell("EY-2703", 3, "99.5")
        exchange.move_clock("15:20")
        own.sell("EY-2703", 1, "99.51")
        own.buy("EY-2703", 1)
        exchange.move_clock("15:30")
        symbols = set()
        while not (statuses and statuses[-1].settlements):
            item = stream.receive(20)
            assert "ALPHA" not in repr(item)
            assert "secret" not in repr(item)
            symbols |= {item.instrument} if isinstance(item, api.Book) else set()
            if isinstance(item, api.Update) and item.instrument == "EY-2703":
                statuses += filter(None, [item.status])
                trades += [(trade.qty, trade.kind) for trade in item.trades]
    assert (len(symbols), trades) == (22, [(3, "auction"), (1, "outright")])
    assert (statuses[0].phase, statuses[0].indicative) == (
        "pre_open",
        api.Level(Decimal("99.5"), 3),
    )
    day = max(statuses, key=lambda status: status.volume)
    assert (day.open, day.high, day.low, day.volume) == (
        Decimal("99.5"),
        Decimal("99.51"),
        Decimal("99.5"),
        4,
    )
    assert (statuses[-1].volume, statuses[-1].settlements[0].price) == (0, Decimal("99.51"))


def test_the_websocket_takes_orders_and_answers_bad_requests(exchange):
    with open_socket(f"{exchange.url.replace('http', 'ws')}/stream", proxy=None) as socket:
        order = {
            "op": "new",
            "id": "a",
            "instrument": "EY-2703",
            "side": "buy",
            "qty": 1,
            "price": "99",
        }
        login = {"op": "login", "trader": "ALPHA.1", "password": exchange.passwords["ALPHA.1"]}
        for request in (
            login,
            order | {"ref": 1},
            order | {"ref": 2},
            {"op": "new", "ref": 3},
            {"op": [], "ref": 4},
            7,
        ):
            socket.send(json.dumps(request))
        heard = defaultdict(list)
        for message in (json.loads(socket.recv(20)) for _ in range(8)):
            heard[message["type"]].append(message.get("reason") or message.get("ref"))
        assert heard == {
            "welcome": [None],
            "answer": [1],
            "report": [None, None],
            "error": ["duplicate_id", *["invalid"] * 3],
        }
        socket.send("x" * 200_000)
        with pytest.raises(ConnectionClosed, match="1009"):
            socket.recv(20)


def test_a_stream_that_falls_behind_is_told_so_and_closed(exchange, monkeypatch):
    monkeypatch.setattr("zaraba.gateway.shards.listeners.MAX_WAITING_MESSAGES", 100)
    with pytest.raises(Refused, match="behind"), exchange.client().stream("EY") as stream:
        stream.receive(20)
