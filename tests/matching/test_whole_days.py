"""Seeded days of OSE and FX, with prices that run to the limits and orders of every kind."""

import random
from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from tests.harness import Pit
from tests.replaying import replay
from zaraba.matching.risk.price_limits import limits_of
from zaraba.messages import events as e
from zaraba.messages.commands import Clock
from zaraba.rulebook.calendar.times import NEVER_NS

CALLS = "TOPIXO-2703-C-2600", "TOPIXO-2703-C-2700"
SPREAD = "TOPIXO:call-spread:2703-C-2600/2703-C-2700"
# Each instrument's reference price, and how far it moves when the market moves by one.
OSE = {
    "TOPIX-2703": (2700, 8),
    "TOPIX-2706": (2700, 8),
    "TOPIXM-2703": (2700, 8),
    CALLS[0]: (600, 2),
    CALLS[1]: (500, 1),
    SPREAD: (100, 1),
    "TOPIX:calendar:2703/2706": (0, 1),
}
FX = {"USDJPY": (150, Decimal("0.01")), "EURUSD": (Decimal("1.1"), Decimal("0.0001"))}
VENUES = {"ose-2014": ("TOPIX", OSE), "tfx-fx": ("USD", FX)}


def rows_of(venue, seed):
    """Yield bursts of orders over three days, each as (time, action, words, options)."""
    rng, prices = random.Random(seed), VENUES[venue][1]
    now, level, live = datetime.fromisoformat("2026-12-21T08:30"), 0, []
    for symbol, (price, _) in prices.items():
        if ":" not in symbol:
            yield now, "reference", [symbol, price], {}
    for n in range(900):
        now += timedelta(seconds=rng.choice([0, 0, 1, 1, 5, 20, 70, 2000]))
        level = max(-30, min(30, level + rng.choice([-9, -1, 0, 0, 0, 0, 1, 9])))
        if live and rng.random() < 0.25:
            yield now, "cancel", live.pop(rng.randrange(len(live))), {}
            continue
        symbol = rng.choice([*prices, next(iter(prices))])
        price, step = prices[symbol]
        price += step * (level * (symbol != "TOPIX:calendar:2703/2706") + rng.randint(-2, 2))
        names = [rng.choice("ABC"), f"o{n}", symbol]
        terms, more = [rng.choice(["buy", "sell"]), rng.randint(1, 5), price], {}
        kind = rng.random()
        if venue == "tfx-fx" and kind < 0.45:
            more = {"type": "mm"}
        elif kind > 0.85 and ":" not in symbol:
            yield now, "new", [names[0], f"p{n}", symbol, *terms], {}
            more = {"trigger": terms.pop() + 2 * step} | ({"oco": f"p{n}"} if prices is FX else {})
        elif kind > 0.8:
            terms.pop()
        else:
            more = {"tif": rng.choice(["day", "day", "gtc", "ic", "cv"])}
        live.append(names)
        yield now, "new", names + terms, more


def play(venue, seed, restarts):
    """Yield the pit after each step, stopping at every timer on the way."""
    pit = Pit(venue, "08:30", shard=VENUES[venue][0])
    for number, (time, action, words, more) in enumerate(rows_of(venue, seed)):
        pit.date, words = str(time.date()), [str(word) for word in words]
        due_ns = pit.parse(str(time.time()))
        while (timer_ns := pit.engine.shard.next_timer_ns) <= due_ns:
            pit.send(Clock(timer_ns, "", NEVER_NS))
            yield pit
        pit.time_ns = due_ns
        if action == "new":
            pit.new(" ".join(words), **more)
        elif action == "cancel":
            pit.cancel(words[1])
        else:
            pit.references(" ".join(words))
        if venue == "ose-2014" and number % 60 == 30:
            book, is_up = pit.books["TOPIX-2703"], number % 120 == 30
            limit = pit.price(book.symbol, limits_of(pit.engine.shard.market_of(book), book)[is_up])
            pit.new(f"D l{number} {book.symbol} {'buy' if is_up else 'sell'} 20 {limit}")
        if restarts and number % 37 == 0:
            pit.restart()
        yield pit


@pytest.mark.parametrize("seed", range(4))
def test_no_ose_trade_is_outside_a_limit_or_in_a_halt(seed):
    seen, halts, halt_ends_ns, references, count = 0, 0, 0, {}, Counter()
    for pit in play("ose-2014", seed, restarts=False):
        events, seen = pit.events[seen:], len(pit.events)
        for trade in (event for event in events if isinstance(event, e.Traded)):
            assert trade.time_ns >= halt_ends_ns
            count[trade.kind] += 1
            for fill in (fill for fill in trade.fills if ":" not in fill.instrument):
                is_option = fill.instrument in CALLS
                percent = ((11, 14, 17) if is_option else (8, 12, 16))[min(halts, 2)]
                base = references["TOPIX-2703" if is_option else fill.instrument]
                price = Decimal(pit.price(fill.instrument, fill.price))
                assert abs(price - references[fill.instrument]) * 100 <= base * percent
        if (ends_ns := pit.engine.shard.markets["TOPIX"].breaker.halt_ends_ns) > halt_ends_ns:
            halts, halt_ends_ns = halts + 1, ends_ns
            count["halt"] += 1
        halts *= not any(isinstance(event, e.PricesDue) for event in events)
        references = {
            symbol: Decimal(pit.price(symbol, book.reference_price))
            for symbol, book in pit.books.items()
            if book.reference_price is not None
        }
    assert set(count) == {"outright", "strategy", "implied", "halt"}


@pytest.mark.parametrize("seed", range(4))
def test_no_fx_trade_is_between_two_of_one_class_and_none_is_missed(seed):
    for pit in play("tfx-fx", seed, restarts=False):
        for book in (pit.books[symbol] for symbol in FX if pit.books[symbol].phase == "continuous"):
            for sign in (1, -1):
                other, quote = book.others(sign).front(), book.side(-sign).best()
                assert not (other and quote and other.reaches(quote.price))
    accepted = pit.seen(e.OrderAccepted)
    makers = {a.order_number for a in accepted if a.conditions and a.conditions.order_type == "mm"}
    classes = {sum(f.order_number in makers for f in t.fills) for t in pit.seen(e.Traded)}
    assert (classes, bool(pit.seen(e.OrderTriggered))) == ({1}, True)


@pytest.mark.parametrize("venue", VENUES)
def test_cascades_end_the_same_way_across_restores(venue):
    (*_, straight), (*_, restored) = (play(venue, 9, restarts) for restarts in (False, True))
    assert restored.events == straight.events


@pytest.mark.parametrize("venue", VENUES)
def test_whole_days_leave_the_ledger_balanced(venue, tmp_path):
    script = "\n".join(
        f"date {time.date()}\n{time.time()} {action} {' '.join(map(str, words))} "
        + " ".join(f"{name}={value}" for name, value in more.items())
        for time, action, words, more in rows_of(venue, 5)
    )
    results, money, lots = replay(tmp_path, venue, script), Counter(), Counter()
    rows = [row.split() for row in results("cash", "trading_day variation premium swap")]
    for day, *amounts in rows:
        money[day] += sum(map(Decimal, amounts))
    for symbol, long, short in map(str.split, results("positions", "instrument long short")):
        lots[symbol] += int(long) - int(short)
    assert (len(money) > 2, any(Decimal(row[1]) for row in rows)) == (True, True)
    assert (set(money.values()), set(lots.values())) == ({0}, {0})
