"""Drive one shard's engine in the words of a rulebook: "A b1 EY-2703 buy 5 99.000"."""

from collections import defaultdict
from functools import cache
from pathlib import Path

from zaraba.bus.topics import Cursor
from zaraba.files.venues import load_rulebook, rulebook_from
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import route
from zaraba.gateway.orders.parsing import Admission
from zaraba.matching.engine import Engine
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.commands import Clock, LoadRulebook, SwitchVersion
from zaraba.messages.events import InstrumentListed, Rejected, Traded
from zaraba.messages.snapshots import Snapshot
from zaraba.rulebook.calendar.times import NEVER_NS, parse_time
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import price_text

ROOT = Path(__file__).resolve().parent.parent
ORDER_FIELDS = ("trader", "id", "instrument", "side", "qty", "price")
PLAIN = """
name = "plain"
timezone = "Asia/Tokyo"
[contracts.F]
kind = "future"
tick = "0.005"
multiplier = 250000
months = ["2703", "2706", "2709", "2712"]
"""


@cache
def rulebook_of(venue):
    return rulebook_from(venue) if "\n" in venue else load_rulebook(venue)


def opening_commands(rulebook, time_ns):
    return [
        SwitchVersion(time_ns, "", LATEST_VERSION),
        LoadRulebook(time_ns, "", rulebook.text, rulebook.holidays),
        Clock(time_ns, "", NEVER_NS),
    ]


def restored(engine):
    """The same shard, after a snapshot that has been through its bytes."""
    data = SNAPSHOTS.encode(Snapshot([], None, engine.save()))
    return Engine(engine.shard.name, SNAPSHOTS.decode(data).state)


class Pit:
    """Each request returns the reason that it was refused for, or None."""

    def __init__(self, venue=PLAIN, time="10:00", date="2026-12-21", shard=None):
        self.rulebook = rulebook_of(venue)
        self.engine = Engine(shard or next(iter(self.rulebook.venue.contracts.values())).shard)
        self.date = date
        self.time_ns = self.parse(time)
        self.events = []
        self.message = ""
        self._instruments = {}
        self._orders = {}
        self.send(*opening_commands(self.rulebook, self.time_ns))

    def at(self, time, date=None):
        self.date = date or self.date
        self.time_ns = self.parse(time)
        self.send(Clock(self.time_ns, "", NEVER_NS))
        return self

    def new(self, words, **more):
        fields = dict(zip(ORDER_FIELDS, words.split(), strict=False)) | more
        self._orders.setdefault(fields["id"], {k: fields[k] for k in ORDER_FIELDS[:3]})
        return self.request("new", fields)

    def enter(self, *orders, **more):
        for words in orders:
            assert self.new(words, **more) is None, self.message

    def revise(self, order_id, **fields):
        return self.request("revise", self._orders[order_id] | fields)

    def cancel(self, order_id, **fields):
        return self.request("cancel", self._orders[order_id] | fields)

    def operate(self, action, instrument="", **fields):
        request = Request(
            self.rulebook.venue, {"instrument": instrument, **fields}, self.time_ns, "r"
        )
        return self._try(lambda: route(action, request)[1])

    def references(self, *pairs):
        for pair in pairs:
            symbol, price = pair.split()
            assert self.operate("reference", symbol, price=price) is None, self.message

    def load(self, text):
        rulebook = rulebook_from(text)
        reason = self.send(LoadRulebook(self.time_ns, "r", text, rulebook.holidays))
        self.rulebook = self.rulebook if reason else rulebook
        return reason

    def restart(self):
        self.engine = restored(self.engine)

    def send(self, *commands):
        events = self.engine.handle(list(commands))
        self.events += events
        self._instruments |= {
            e.instrument.symbol: e.instrument for e in events if isinstance(e, InstrumentListed)
        }
        rejected = next((event for event in events if isinstance(event, Rejected)), None)
        self.message = rejected.message if rejected else ""
        return rejected and rejected.reason

    @property
    def books(self):
        return self.engine.shard.books.by_symbol

    def seen(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def price(self, symbol, units):
        return "market" if units is None else price_text(self._instruments[symbol], units)

    def fills(self):
        """Each order's fills in its own instrument: {"b1": ["5@99.000"]}."""
        found = defaultdict(list)
        for fill in (fill for trade in self.seen(Traded) for fill in trade.fills):
            if not fill.is_leg:
                found[fill.order_id].append(
                    f"{fill.lots}@{self.price(fill.instrument, fill.price)}"
                )
        return dict(found)

    def legs(self, order_id):
        return [
            f"{fill.side} {fill.lots} {fill.instrument} {self.price(fill.instrument, fill.price)}"
            for trade in self.seen(Traded)
            for fill in trade.fills
            if fill.is_leg and fill.order_id == order_id
        ]

    def resting(self):
        """Every resting order, each side in priority order: ["b1 5@99.000"]."""
        return [
            f"{order.order_id} {order.lots}@{self.price(symbol, order.price)}"
            for symbol, book in self.books.items()
            for order in book.orders()
        ]

    def request(self, action, fields):
        admission = Admission(self.rulebook.venue, lambda trader, order_id: [])
        texts = {name: str(value) for name, value in fields.items()}
        return self._try(lambda: admission.admit(action, texts, self.time_ns, "r")[1])

    def _try(self, admit):
        try:
            return self.send(admit())
        except Refusal as refusal:
            self.message = refusal.message
            return refusal.reason

    def parse(self, time):
        return parse_time(f"{self.date}T{time}", self.rulebook.venue.zone)


def tfx(time="10:00", date="2026-12-21", shard="EY"):
    return Pit("tfx-2014", time, date, shard)


async def read_all(log, topic, offset=0):
    end = (await log.ends([topic]))[topic]
    reader, entries = await log.reader({topic: offset}), []
    try:
        while len(entries) < end - offset:
            entries += await reader.read()
    finally:
        await reader.close()
    return entries


async def messages_in(log, topic):
    cursor = Cursor(topic)
    deliveries = [cursor.take(entry) for entry in await read_all(log, topic.name)]
    return [message for delivery in deliveries if delivery for message in delivery.messages]
