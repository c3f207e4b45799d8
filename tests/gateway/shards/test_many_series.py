"""A market with more series than one record, one answer or one mailbox would hold."""

import asyncio
from types import SimpleNamespace

import pytest

from tests.clearing.venues import SMALL
from tests.fix.client import fields_of, show
from tests.harness import Pit, read_all, rulebook_of
from zaraba import Sandbox, api
from zaraba.bus.sqlite_log import SqliteLog
from zaraba.bus.topics import Delivery, Topic, batch_in, pack, topics_of
from zaraba.gateway.fix.application.subscriptions import Subscriptions
from zaraba.gateway.fix.protocol.body import encode
from zaraba.gateway.fix.protocol.wire import Framer
from zaraba.gateway.shards.follower import ShardView
from zaraba.gateway.shards.listeners import MAX_WAITING_MESSAGES, Listeners, News
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages import commands as c
from zaraba.messages.events import InstrumentDelisted, InstrumentListed
from zaraba.messages.prices import SettlementPrices
from zaraba.messages.values import Account, Method, PriceKind, Side, TimeInForce
from zaraba.rulebook.calendar.times import NEVER_NS
from zaraba.rulebook.instruments.symbols import market_reference
from zaraba.standalone.folder import DataFolder

VENUE = SMALL.replace('step = "5"', 'step = "0.01"').replace("american", "european")
SERIES = [f"O-2703-C-{100 + n / 100:.2f}" for n in range(300)]


@pytest.fixture
def small_limits(monkeypatch):
    """Records and turns are made small, so that a few hundred series overflow them."""
    for name in ("log.MAX_RECORD_BYTES", "topics.MAX_RECORD_BYTES"):
        monkeypatch.setattr(f"zaraba.bus.{name}", 6_000)
    monkeypatch.setattr("zaraba.bus.pieces._PIECE_BYTES", 5_000)
    monkeypatch.setattr("zaraba.gateway.long_lists.ITEMS_IN_TURN", 7)
    monkeypatch.setattr("zaraba.gateway.fix.application.subscriptions.BOOKS_AT_ONCE", 10)


async def write_stuck_log(path):
    """The first release stopped here: the close is in the log, and its prices are not."""
    pit, rulebook = Pit(VENUE), rulebook_of(VENUE)
    now, decimals = pit.time_ns, rulebook.venue.contracts["F"].decimals
    terms = Side.BUY, 1, 100, TimeInForce.DAY, None, Account.HOUSE
    commands = [
        c.LoadRulebook(now, "", VENUE, rulebook.holidays),
        c.Clock(now, "", NEVER_NS),
        c.SetReference(now, "", "F-2703", 100 * 10**decimals),
        *(c.NewOrder(now, "", "ALPHA.1", symbol, symbol, *terms) for symbol in SERIES),
        c.Clock(pit.parse("15:00"), "", NEVER_NS),
    ]
    async with SqliteLog(path) as log:
        await log.create([topic.name for topic in topics_of("F")])
        await log.append("commands.F", pack(Topic("commands", "F"), commands))


async def topics_with_pieces(path):
    async with SqliteLog(path) as log:
        await log.create([topic.name for topic in topics_of("F")])
        return {
            topic.kind
            for topic in topics_of("F")
            for entry in await read_all(log, topic.name)
            if batch_in(topic.kind, entry).piece
        }


@pytest.fixture
def stuck(small_limits, tmp_path):
    (tmp_path / "venue.toml").write_text(VENUE)
    (data := tmp_path / "data").mkdir()
    asyncio.run(write_stuck_log(DataFolder(data).log))
    return lambda start: Sandbox(tmp_path / "venue.toml", start, data)


def test_a_folder_stuck_on_its_prices_opens_and_settles_again(stuck, tmp_path):
    for day, start in (("2026-12-21", "2026-12-21T15:01"), ("2026-12-22", "2026-12-22T15:01")):
        with stuck(start) as exchange:
            priced = [row["instrument"] for row in exchange.operator.report("prices", day)]
            assert priced == ["F-2703", *SERIES]
            assert exchange.client().book(SERIES[-1]).status.reference is not None
    found = asyncio.run(topics_with_pieces(DataFolder(tmp_path / "data").log))
    assert found == {"commands", "events", "prices"}


def test_long_answers_are_whole(stuck, connect):
    with stuck("2026-12-21T15:01") as exchange:
        assert [one.symbol for one in exchange.client().instruments("O")] == SERIES
        assert [order.instrument for order in exchange.client().orders()] == SERIES
        fix = connect(exchange, "BETA.1")
        fix.send("x", "320=list|559=0|55=O")
        listed = [fix.receive() for _ in range(6)]
        assert [symbol for message in listed for symbol in message.all(55)] == SERIES
        assert [message.get(893) for message in listed] == ["N"] * 5 + ["Y"]
        fix.send("V", "262=m|263=1|264=0|265=1|267=1|269=0|146=1|55=O")
        assert [fix.receive().get(55) for _ in SERIES] == SERIES
        exchange.client().buy(SERIES[0], 2, "0.01")
        assert show(fix.receive(), 35, 55, 271) == f"35=X|55={SERIES[0]}|271=3"


def follow(view, events):
    view.handle(Delivery(Topic("events", "F"), 0, events))


def test_no_update_repeats_a_snapshot_that_waited_for_its_turn(small_limits):
    pit, listeners, sent = Pit(VENUE), Listeners(), []
    market = MarketView(pit.rulebook.venue)
    view = market.views["F"] = ShardView("F", listeners)
    session = SimpleNamespace(send=lambda kind, tags, keep: sent.append((kind, dict(tags))))

    def bid(order_id, symbols):
        pit.enter(*(f"A {order_id}{symbol} {symbol} buy 1 0.01" for symbol in symbols))
        follow(view, pit.events)
        pit.events = []

    bid("a", SERIES[:20])
    with listeners.mailbox() as mailbox:
        subscriptions = Subscriptions(market, mailbox, session)
        asked = encode(fields_of("35=V|262=m|263=1|264=0|265=1|267=1|269=0|146=1|55=O"))
        subscriptions.request(*Framer().feed(asked))
        for order_id in "bc":
            bid(order_id, SERIES[:1])
            while mailbox.news:
                subscriptions.send_news(mailbox.news.popleft())
    assert [(kind, tags[271]) for kind, tags in sent if tags[55] == SERIES[0]] == [
        ("W", 2),
        ("X", 3),
    ]


def test_a_mailbox_holds_the_close_of_a_large_market():
    listeners = Listeners()
    listeners.note_books("F", 45_000)
    news = News("O", api.Update("O", 1))
    with listeners.mailbox() as mailbox:
        for _ in range(5 * 45_000):
            mailbox.put_news(news)
        assert (mailbox.lost_news, len(mailbox.news) > MAX_WAITING_MESSAGES) == (False, True)
        mailbox.put_news(news)
        assert mailbox.lost_news


def test_a_market_reference_names_a_series_for_as_long_as_it_is_listed():
    pit, view = Pit(VENUE), ShardView("F", Listeners())
    market, reference = MarketView(pit.rulebook.venue), market_reference(SERIES[0])
    market.views["F"] = view
    follow(view, pit.events)
    assert market.symbol_for(reference) == reference
    pit.enter(f"A a {SERIES[0]} buy 1 0.01")
    follow(view, pit.seen(InstrumentListed)[-1:])
    assert market.symbol_for(reference) == SERIES[0]
    follow(view, [InstrumentDelisted(0, SERIES[0])])
    assert market.symbol_for(reference) == reference


def test_the_final_price_of_a_delisted_series_is_not_kept_for_ever():
    pit, view = Pit(VENUE), ShardView("F", Listeners())
    follow(view, pit.events)
    day, seen = pit.engine.shard.markets["O"].trading_day, len(pit.events)
    final = [c.SettlementPrice("O-2612-C-100.00", 0, Method.FINAL, [], [])]
    view.market_data.note_prices(SettlementPrices(0, "O", PriceKind.FINAL, day, 0, final))
    assert len(view.save().settlements) == 1
    follow(view, pit.at("16:00", "2026-12-22").events[seen:])
    assert view.save().settlements == []
