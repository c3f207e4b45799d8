"""Whole days of random commands, through the engine and the reference model side by side."""

import os
import random
from collections import Counter

import pytest

from tests.harness import restored
from tests.reference.book import BUY, SELL, is_strategy
from tests.reference.flows import Flow
from tests.reference.model import Model
from tests.reference.opening import indicative
from tests.reference.scenes import SCENES
from zaraba.books.mirror import Mirror
from zaraba.bus.topics import Delivery, Topic
from zaraba.implied.service import ImpliedService
from zaraba.matching.engine import Engine
from zaraba.messages import events as e
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.commands import SetReference
from zaraba.messages.snapshots import Snapshot

MODELLED = (
    e.OrderAccepted,
    e.OrderRevised,
    e.OrderCancelled,
    e.OrderTriggered,
    e.OrderRefilled,
    e.Traded,
    e.Rejected,
)
SEEDS = range(int(os.environ.get("ZARABA_SEEDS", 3)))


def comparable(event):
    """Blank what the model does not give: refusals' wording, and most strategies' leg prices."""
    if isinstance(event, e.Rejected):
        return e.Rejected(
            time_ns=event.time_ns,
            request=event.request,
            trader=event.trader,
            order_id=event.order_id,
            reason=event.reason,
            message="",
        )
    if (
        isinstance(event, e.Traded)
        and event.kind == "strategy"
        and ":calendar:" not in event.fills[0].instrument
    ):
        fills = [unpriced(fill) if fill.is_leg else fill for fill in event.fills]
        return e.Traded(
            time_ns=event.time_ns, trade_number=event.trade_number, kind=event.kind, fills=fills
        )
    return event


def unpriced(fill):
    return e.Fill(
        order_number=fill.order_number,
        trader=fill.trader,
        order_id=fill.order_id,
        account=fill.account,
        instrument=fill.instrument,
        side=fill.side,
        lots=fill.lots,
        price=0,
        liquidity=fill.liquidity,
        is_leg=fill.is_leg,
        open_lots=fill.open_lots,
    )


def contents(books):
    return {
        book.symbol: (
            book.phase,
            (book.auction.indicative_price, book.auction.indicative_lots),
            [
                (o.number, o.price, o.lots, o.shown(), o.filled_lots, o.expire)
                for o in book.orders()
            ],
            [level.lots for side in (book.bids, book.offers) for level in side.levels],
            sorted(order.number for order in book.all_orders()),
        )
        for book in books
    }


def check_trade(trade, model):
    """Buys equal sells, and a strategy's legs are on their grid and add up to its price."""
    net = Counter()
    for fill in trade.fills:
        if not is_strategy(fill.instrument):
            net[fill.instrument, fill.price] += fill.lots if fill.side == BUY else -fill.lots
            continue
        own = [f for f in trade.fills if f.is_leg and f.order_number == fill.order_number]
        ratios, base = model.legs(fill.instrument), model.base(fill.instrument)
        assert base is None or sum(ratios[f.instrument] * f.price for f in own) == base + fill.price
        for leg in own:
            assert leg.price % model.tick(fill.instrument) == 0
            assert model.rules.lowest is None or leg.price >= model.rules.lowest
    assert not any(net.values())


def check_book(symbol, held, model, board):
    phase, shown, orders, *_ = held
    assert (phase, shown) == (model.phase[symbol], indicative(model, symbol))
    queues = model.queue(symbol, BUY) + model.queue(symbol, SELL)
    assert [o[:4] for o in orders if o[1] is not None] == [
        (o.number, o.price, o.lots, o.shown) for o in queues
    ]
    for side in (BUY, SELL):
        assert board.quotes.get((symbol, side)) == model.published(symbol, side)
        if phase == "continuous" and (order := model.best(symbol, side)):
            assert model.facing(order) is None, "the book is crossed"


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
        data = SNAPSHOTS.encode(Snapshot(inputs=[], output=None, state=self.service.save()))
        self.service = ImpliedService(self.topic.shard)
        self.service.restore(SNAPSHOTS.decode(data).state)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("scene", SCENES)
def test_the_engine_gives_the_models_events_across_restores(scene, seed):
    rules, rng = SCENES[scene].rules, random.Random(seed)
    engine, model, mirror, board = (
        Engine(rules.shard),
        Model(rules),
        Mirror(),
        QuoteBoard(rules.shard),
    )
    for command in Flow(SCENES[scene], seed, has_batches=True).commands(700):
        if rng.random() < 0.02:
            engine = restored(engine)
            board.restart()
        events = engine.handle([command])
        expected = model.handle(command)
        assert [comparable(x) for x in events if isinstance(x, MODELLED)] == expected, command
        for event in events:
            mirror.apply(event)
            if isinstance(event, e.Traded) and not isinstance(command, SetReference):
                check_trade(event, model)
        board.follow(events)
        ours, theirs = engine.shard.books.by_symbol, mirror.books.by_symbol
        listed = [symbol for symbol in model.instruments if symbol in ours]
        books = contents(ours[symbol] for symbol in listed)
        assert contents(theirs[symbol] for symbol in listed) == books
        for symbol, held in books.items():
            check_book(symbol, held, model, board)


@pytest.mark.parametrize(
    ("scene", "outcomes"),
    [
        (
            "tfx-2014",
            "outright/resting/2 strategy/resting/2 implied/resting/3 outright/auction/2 "
            "strategy/auction/2 implied/auction/3 implied/auction/4 closed restricted unsupported "
            "tick quantity price_limit duplicate_id unfilled no_uncrossing_price session_end "
            "day_end instrument_expired",
        ),
        (
            "everything",
            "butterfly condor pack strip OrderTriggered OrderRefilled self_match would_trade "
            "replaced not_permitted implied/incoming/4",
        ),
    ],
)
def test_the_random_flows_reach_every_kind_of_outcome(scene, outcomes):
    seen = set()
    for seed in range(6):
        commands = list(Flow(SCENES[scene], seed, has_batches=True).commands(700))
        for event in Engine(SCENES[scene].rules.shard).handle(commands):
            if isinstance(event, e.Traded):
                own = [fill for fill in event.fills if not fill.is_leg]
                seen.add(f"{event.kind}/{event.fills[0].liquidity}/{len(own)}")
                seen |= {
                    f.instrument.split(":")[1]
                    for f in own
                    if event.kind == "implied" and ":" in f.instrument
                }
            seen.add(
                getattr(event, "reason", None) or getattr(event, "cause", type(event).__name__)
            )
    assert set(outcomes.split()) - seen == set()
