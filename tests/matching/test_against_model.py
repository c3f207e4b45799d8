"""Whole days of random commands, through the engine and the reference model side by side."""

import random
from collections import Counter

import pytest

from tests.harness import restored
from tests.reference.book import BUY, OTHER, SELL, better
from tests.reference.flows import SCENES, Flow
from tests.reference.model import Model
from zaraba.books.mirror import Mirror
from zaraba.bus.topics import Delivery, Topic
from zaraba.implied.service import ImpliedService
from zaraba.matching.engine import Engine
from zaraba.messages import events as e
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.snapshots import Snapshot

MODELLED = (
    e.OrderAccepted,
    e.OrderRevised,
    e.OrderCancelled,
    e.Traded,
    e.Rejected,
    e.IndicativePrice,
)


def comparable(events):
    """The model has no wording, and says nothing of listings and periods."""
    return [
        e.Rejected(*event.values()[:5], "") if isinstance(event, e.Rejected) else event
        for event in events
        if isinstance(event, MODELLED)
    ]


def contents(books, symbols):
    found = (books.by_symbol[symbol] for symbol in symbols if symbol in books.by_symbol)
    return {
        book.symbol: (
            book.phase,
            [(o.number, o.sign, o.price, o.lots, o.filled_lots) for o in book.orders()],
        )
        for book in found
    }


def check_buys_equal_sells(events):
    for trade in (event for event in events if isinstance(event, e.Traded)):
        net = Counter()
        for fill in trade.fills:
            if ":" not in fill.instrument:
                net[fill.instrument, fill.price] += fill.lots if fill.side == BUY else -fill.lots
        assert not any(net.values())


def check_nothing_is_crossed(model):
    for instrument in (i for i in model.instruments if model.phase[i] == "continuous"):
        for side in (BUY, SELL):
            if order := model.best(instrument, side):
                facing = model.queue(instrument, OTHER[side]) + model.implied(
                    instrument, OTHER[side]
                )
                assert all(better(side, order.price) > better(side, o.price) for o in facing)


class QuoteBoard:
    """What the implied-price service has published, across its own restores."""

    def __init__(self, shard):
        self.topic = Topic("events", shard)
        self.service = ImpliedService(shard)
        self.quotes = {}

    def follow(self, events):
        for quote in (
            self.service.handle(Delivery(self.topic, 0, events)).messages if events else ()
        ):
            now = None if quote.price is None else (quote.price, quote.lots)
            assert self.quotes.get((quote.instrument, quote.side)) != now
            self.quotes[quote.instrument, quote.side] = now

    def restart(self):
        data = SNAPSHOTS.encode(Snapshot([], None, self.service.save()))
        self.service = ImpliedService(self.topic.shard)
        self.service.restore(SNAPSHOTS.decode(data).state)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("scene", SCENES)
def test_the_engine_gives_the_models_events_across_restores(scene, seed):
    rules, rng = SCENES[scene].rules, random.Random(seed)
    engine, model, mirror, board = (
        Engine(rules.code),
        Model(rules),
        Mirror(),
        QuoteBoard(rules.code),
    )
    for command in Flow(SCENES[scene], seed).commands(700):
        if rng.random() < 0.02:
            engine = restored(engine)
            board.restart()
        events = engine.handle([command])
        assert comparable(events) == model.handle(command), command
        for event in events:
            mirror.apply(event)
        board.follow(events)
        books = contents(engine.shard.books, model.named)
        assert contents(mirror.books, model.named) == books
        for symbol, (phase, orders) in books.items():
            instrument = model.named[symbol]
            assert phase == model.phase[instrument]
            queues = model.queue(instrument, BUY) + model.queue(instrument, SELL)
            assert [o[0] for o in orders if o[2] is not None] == [o.number for o in queues]
            for side in (BUY, SELL):
                assert board.quotes.get((symbol, side)) == model.published(instrument, side)
        check_buys_equal_sells(events)
        check_nothing_is_crossed(model)


def test_the_random_flows_reach_every_kind_of_outcome():
    seen = set()
    for seed in range(6):
        for event in Engine("EY").handle(list(Flow(SCENES["tfx-2014"], seed).commands(700))):
            if isinstance(event, e.Traded):
                orders = sum(not fill.is_leg for fill in event.fills)
                seen.add(f"{event.kind} {event.fills[0].liquidity} {orders}")
            seen.add(getattr(event, "reason", None) or getattr(event, "cause", None))
    assert seen >= {
        *("outright resting 2", "strategy resting 2", "implied resting 3"),
        *("outright auction 2", "strategy auction 2", "implied auction 3", "implied auction 4"),
        *("closed", "restricted", "unsupported", "tick", "quantity", "price_limit", "duplicate_id"),
        *("unfilled", "no_uncrossing_price", "session_end", "day_end", "instrument_expired"),
    }
