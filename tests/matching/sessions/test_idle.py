"""A long jump of the clock takes few steps, and ends as the same days do one period at a time."""

from datetime import date, timedelta

import pytest

from tests.clearing.venues import CLOSING, SMALL
from tests.harness import Pit, rulebook_of
from tests.replaying import replay_file, venue_argument
from zaraba import Sandbox
from zaraba.matching.engine import Engine
from zaraba.matching.sessions.idle import next_steps
from zaraba.messages.commands import Clock, LoadRulebook, PassIdleDays
from zaraba.messages.events import InstrumentListed, PeriodStarted, PricesDue
from zaraba.rulebook.calendar.times import NEVER_NS

CYCLE = """cycles = [{ months = [1, 2, 3, 4], count = 3 }]
expiry = { anchor = "day 10", days_before = 0, ends = "11:00" }"""
SECOND_SHARD = '[contracts.G]\nkind = "future"\ntick = "1"\nmonths = ["2709"]\n'


def jump(pit, day):
    """Return the number of steps that a timekeeper takes to reach ten o'clock on a day."""
    pit.date, steps = day, 0
    while pit.engine.shard.next_timer_ns <= pit.parse("10:00"):
        (commands,) = next_steps([pit.engine.shard], pit.parse("10:00")).values()
        assert pit.send(*commands) is None
        steps += 1
    pit.at("10:00")
    return steps


def standing(pit):
    markets = pit.engine.shard.markets.values()
    return (
        {symbol: (book.instrument, book.phase) for symbol, book in pit.books.items()},
        [(m.business_day, m.trading_day, m.begun, m.months) for m in markets],
        pit.engine.shard.expiries.unsettled,
    )


@pytest.mark.parametrize("shard", ["JGB", "TOPIX"])
def test_empty_months_take_one_step_and_list_what_they_would_have(shard):
    idle, busy, last_week = (
        Pit("ose-2014", date=day, shard=shard) for day in ("2027-02-01", "2027-02-01", "2027-03-24")
    )
    busy.at("10:00", "2027-03-31")
    assert jump(idle, "2027-03-31") == 1 + jump(last_week, "2027-03-31")
    assert standing(idle) == standing(busy)
    assert idle.seen(InstrumentListed) == busy.seen(InstrumentListed)
    assert len(idle.seen(PeriodStarted)) < len(busy.seen(PeriodStarted)) / 2


def test_a_shard_with_a_price_stops_for_every_days_prices():
    idle, busy = Pit(CLOSING), Pit(CLOSING)
    for pit in (idle, busy):
        pit.references("F-2703 100")
    jump(idle, "2027-02-01")
    assert idle.seen(PricesDue) == busy.at("10:00", "2027-02-01").seen(PricesDue)


@pytest.mark.parametrize("terms", [{}, {"trigger": "110"}], ids=["limit", "stop"])
def test_a_shard_with_an_order_passes_every_period(terms):
    venue = SMALL + 'orders = { time_in_force = ["gtc"], features = ["trigger"] }\n'
    idle, busy = Pit(venue), Pit(venue)
    for pit in (idle, busy):
        pit.enter("A a F-2703 buy 1 111", tif="gtc", **terms)
    end_ns = busy.at("10:00", "2027-02-01").time_ns
    idle.send(PassIdleDays(0, "", end_ns, end_ns))  # The order came after this was sent.
    jump(idle, "2027-02-01")
    assert idle.events == busy.events


def test_idle_days_pass_neither_in_the_first_version_nor_beyond_the_horizon():
    pit, first, rulebook = Pit(SMALL), Engine("F"), rulebook_of(SMALL)
    now_ns = pit.time_ns
    first.handle([LoadRulebook(now_ns, "", SMALL, rulebook.holidays), Clock(now_ns, "", NEVER_NS)])
    pit.send(Clock(now_ns, "", now_ns))
    for engine in (first, pit.engine):
        assert engine.handle([PassIdleDays(0, "", NEVER_NS, NEVER_NS)]) == []
        assert engine.shard.time_ns == now_ns


def test_a_replay_of_one_jump_has_the_results_of_short_ones(tmp_path):
    venue = SMALL.replace('months = ["2703", "2706", "2709"]', CYCLE) + SECOND_SHARD
    first = """time,action,trader,id,instrument,side,qty,price,member,amount
2026-12-21T10:00,collateral,,,,,,,B,1
2026-12-21T10:00,new,A,f,F-2703,buy,2,100,,
2026-12-21T10:00,new,B,f,F-2703,sell,2,100,,
2026-12-21T10:00,new,A,o,O-2703-C-100,buy,1,4.00,,
2026-12-21T10:00,new,B,o,O-2703-C-100,sell,1,4.00,,
"""
    last = "2027-02-01T10:00,new,B,g,G-2709,sell,1,100,,\n"
    days = [date(2026, 12, 22) + timedelta(n) for n in range(0, 40, 5)]
    found = []
    for name, clocks in (("jump", []), ("steps", days)):
        (folder := tmp_path / name).mkdir()
        rows = "".join(f"{day}T10:00,clock,,,,,,,,\n" for day in clocks)
        (folder / "orders.csv").write_text(first + rows + last)
        results = replay_file(folder / "orders.csv", venue_argument(folder, venue), folder / "out")
        columns = {
            "settlement": "trading_day instrument kind price method",
            "cash": "trading_day member variation premium",
            "margin": "member margin balance call",
            "rejects": "trader id reason",
        }
        found.append({output: results(output, names) for output, names in columns.items()})
    assert found[0] == found[1]
    assert found[0]["rejects"] == ["B g not_permitted"]  # Its margin call has reached G.
    assert "2027-01-20 F-2703 daily 100 reference" in found[0]["settlement"]


def test_a_live_market_trades_and_settles_after_an_empty_year(tmp_path):
    (tmp_path / "venue.toml").write_text(SMALL.replace('months = ["2703", "2706", "2709"]', CYCLE))
    with Sandbox(tmp_path / "venue.toml", "2026-12-21T10:00") as exchange:
        exchange.move_clock("2027-12-21T10:00")
        exchange.client("ALPHA.1").buy("F-2801", 1, "100")
        exchange.client("BETA.1").sell("F-2801", 1, "100")
        exchange.move_clock("15:00")
        prices = exchange.operator.report("prices", "2027-12-21")
    assert [(row["instrument"], row["price"]) for row in prices] == [("F-2801", "100")]
