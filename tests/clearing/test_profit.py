"""Average prices and profit, through corrections, expiry, the archive and an upgrade."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from sqlalchemy import func, select

from tests.clearing.desk import Desk, read
from tests.clearing.test_fx import deal
from tests.clearing.test_random_weeks import DAYS, RULEBOOK, cleared, traded_week
from tests.clearing.venues import EXPIRING, SMALL
from tests.replaying import replay
from zaraba.clearing import bookkeeper, old_trades, tables
from zaraba.clearing.database import open_database
from zaraba.storage.archive.location import Location, store_at

FIGURES = "long short average_price realised unrealised"
CALL = "O-2703-C-100"


@pytest.fixture
def desk(database):
    return Desk(database, SMALL)


def scale_in_and_out(desk):
    desk.trade("A", "B", 1, 100)
    desk.trade("A", "B", 1, 110)
    desk.trade("B", "A", 1, 120)
    desk.trade("A", "B", 1, 100)


def test_a_sale_realises_against_the_average_of_what_came_before_it(desk):
    scale_in_and_out(desk)
    assert desk("positions", FIGURES) == ["3 1 102.5 1500 .", "1 3 102.5 -1500 ."]
    desk.settle({"F-2703": 104})
    desk.trade("B", "A", 5, 90)
    assert desk("profit", f"{FIGURES} mark", member="A") == ["3 6 90 -1000 -4200 104"]
    assert desk("positions", FIGURES, "2026-12-21", member="A") == ["3 1 102.5 1500 300"]


def test_an_average_that_does_not_divide_loses_no_money(desk):
    desk.trade("A/K1", "B", 2, 100)
    desk.trade("A/K1", "B", 1, 101)
    desk.trade("B", "A/K1", 1, 102)
    desk.trade("A/K2", "B", 1, 102)
    desk.settle({"F-2703": 102})
    assert desk("positions", f"customer {FIGURES}", member="A") == [
        "K1 3 1 100.333333 166.67 333.33",
        "K2 1 0 102 0 0",
    ]


def test_a_closed_position_is_shown_only_in_a_period_that_changed_it(desk):
    desk.do("auto_offset", trader="A", value="on")
    desk.trade("A", "B", 2, 100)
    desk.trade("B", "A", 2, 103)
    assert desk("positions", "member") == ["B"]
    assert desk("profit", FIGURES, "2026-12-21", member="A") == ["0 0 . 600 0"]
    assert desk("profit", "member", "2026-12-22") == ["B"]


@pytest.mark.parametrize("is_settled", [False, True])
def test_an_invalidated_trade_never_happened_and_a_given_up_one_was_the_carriers(desk, is_settled):
    desk.do("register", trader="A", counterparty="C")
    desk.trade("A", "B", 1, 100)
    desk.trade("A", "B", 1, 140)
    given = desk.trade("A", "B", 1, 110)
    desk.trade("B", "A", 1, 120)
    desk.trade("C", "B", 1, 130)
    desk.trade("B", "C", 1, 120)
    desk.trade("C", "B", 1, 100)
    if is_settled:
        desk.settle({"F-2703": 100})
    desk.do("invalidate", trade="F.2", reason="error")
    desk.do("give_up", trader="A", id=given, counterparty="C")
    desk.do("accept", trader="C", id=given, counterparty="A", account="house")
    found = desk("profit", "member average_price realised")
    assert [found[0], found[2]] == ["A . 2000", "C 110 0"]


def test_exercise_and_abandonment_realise_the_premium(desk):
    desk.trade("A", "B", 5, "2.00", CALL)
    desk.do("exercise", CALL, trader="A", qty=2)
    desk.do("abandon", CALL, trader="A", qty=1)
    desk.settle({"F-2703": 104, CALL: "4.50"})
    assert desk("profit", FIGURES, member="A") == ["2 0 100 0 800", "2 0 2.00 -600 500"]
    assert desk("cash", "member variation premium") == ["A 800 -1000", "B -800 1000"]


def drop(desk, folder, day):
    desk.book()
    desk.archive, day = Location(str(folder)), date.fromisoformat(day)
    files = old_trades.archive_trades(desk.database, store_at(desk.archive), day)
    old_trades.replace_by_sums(desk.database, day, files)


def count(desk, **where):
    with desk.database.connect() as db:
        return db.scalar(select(func.count()).select_from(tables.movements).filter_by(**where))


def forget_costs(database):
    """Leave the ledger as its migration does."""
    with database.begin() as db:
        db.execute(tables.costs.delete())
        db.execute(tables.settings.delete().where(tables.settings.c.name.startswith("costs.")))


@pytest.mark.parametrize("is_just_migrated", [False, True])
def test_summing_a_day_changes_no_figure_and_no_statement(desk, tmp_path, is_just_migrated):
    desk.do("auto_offset", trader="A", value="on")
    for _ in range(4):
        scale_in_and_out(desk)
    desk.settle({"F-2703": 104})

    def figures():
        statement = desk("statement", "member kind trade long short price", "2026-12-21")
        return desk("profit", FIGURES), desk("market", "open_interest", "2026-12-21"), statement

    before, offsets = figures(), count(desk, kind="auto_offset")
    if is_just_migrated:
        forget_costs(desk.database)
    drop(desk, tmp_path, "2026-12-21")
    assert count(desk, kind="auto_offset") == 2 < offsets
    assert figures() == before


def test_a_trade_invalidated_after_its_day_was_summed_leaves_the_whole_profit_right(desk, tmp_path):
    scale_in_and_out(desk)
    desk.settle({"F-2703": 104})
    drop(desk, tmp_path, "2026-12-21")
    desk.do("invalidate", trade="F.2", reason="error")
    (figures,) = desk("profit", "realised unrealised", member="A")
    assert sum(map(Decimal, figures.split())) == 2400
    assert desk("cash", "variation", member="A") == ["2400"]


def test_a_corrected_final_price_undoes_an_exercise_even_on_a_summed_day(database, tmp_path):
    desk = Desk(database, EXPIRING, "2027-03-10")
    desk.trade("A", "B", 1, "2.00", CALL)
    desk.trade("A", "B", 1, 97)
    desk.pit.at("11:00")
    desk.settle({"F-2703": 97, CALL: "2.00"})
    desk.do("final", "F-2703", price=103)
    assert desk("profit", "realised mark", member="A") == ["900 103", "-200 3.00"]
    drop(desk, tmp_path, "2027-03-10")
    desk.do("override", "F-2703", price=99, kind="final", reason="wrong")
    assert desk("profit", "realised mark", member="A") == ["200 99", "-200 0.00"]


def test_a_cross_pairs_profit_is_the_yen_that_each_days_rate_has_paid(tmp_path):
    script = f"""{deal("10:00", "USDJPY", 1, 150, other="B")}
        {deal("10:00", "EURUSD", 3, "1.1000")}
        {deal("11:00", "EURUSD", 1, "1.1010", other="B")}
        date 2026-12-22
        {deal("10:00", "USDJPY", 1, 160, other="B")}
        {deal("11:00", "EURUSD", 1, "1.1030", side="sell")}"""
    results = replay(tmp_path, "tfx-fx", script)
    assert results("cash", "variation", member="A") == ["4500", "9600"]
    assert results("positions", f"{FIGURES} currency", member="A") == ["3 1 1.1000 4500 9600 JPY"]


def test_a_makers_profit_follows_an_adjustment_whose_price_is_replaced(tmp_path):
    script = f"""{deal("10:00", "USDJPY", 10, 150, "M1")}
        {deal("10:00", "USDJPY", 4, 150, "M2", "B", "sell")}
        date 2026-12-22
        07:00 override USDJPY 151 reason=thin"""
    rows = replay(tmp_path, "tfx-fx", script)("positions", FIGURES, member="M1")
    assert rows == ["0 6 150.000 -40000 -60000"]


def plain_averages(movements):
    """Add up each trade's lots wherever they ended, and then go through the trades in order."""
    lots, first = defaultdict(Counter), {}
    for m in sorted(movements, key=lambda m: (m.sequence, m.number)):
        holding, net = (m.member, m.account, m.instrument), m.long - m.short
        event = first.setdefault(m.trade_number or -m.sequence, m.sequence)
        if m.kind in ("exercise", "assignment"):  # One that is undone goes back to its own event.
            key = holding, m.trading_day, m.kind, m.price
            if key in first and first[key][1] * net < 0:
                event = first[key][0]
            else:
                first[key] = event, net
        lots[holding][m.trading_day, event, m.price] += net
    for holding, changes in lots.items():
        held = average = 0
        for (_, _, price), n in sorted(changes.items()):
            if n and held * n >= 0:
                average = Fraction(average * held + price * n, held + n)
            elif abs(n) > abs(held):
                average = price
            held += n
        if held:
            yield holding, average


@pytest.mark.parametrize("seed", range(3))
async def test_in_a_random_week_profit_is_the_variation_and_balances_tie(
    seed, tmp_path, monkeypatch
):
    log, _ = await traded_week(seed, tmp_path)
    database, venue = open_database(tmp_path / "db"), RULEBOOK.venue
    ledger = await cleared(log, database)
    profits = {day: read(database, venue, "profit", day) for day in DAYS}
    for day, rows in profits.items():
        paid = Counter()
        for e in ledger["entries"]:
            if e.kind == "variation" and e.trading_day <= day:
                paid[e.member, e.account, e.instrument] += Decimal(e.amount)
        futures = [row for row in rows if row["instrument"].startswith("EY-")]
        assert futures
        for row in futures:
            whole = Decimal(row["realised"]) + Decimal(row["unrealised"])
            assert whole == paid[row["member"], row["account"], row["instrument"]]
    averages = dict(plain_averages(ledger["movements"]))
    assert averages
    for row in read(database, venue, "positions"):
        expected = averages.get((row["member"], row["account"], row["instrument"]), 0)
        assert float(row["average_price"] or 0) == pytest.approx(expected / 1000, abs=1e-7)
    closed = Counter()
    for row in read(database, venue, "cash"):
        key = row["member"], row["account"]
        assert Decimal(row["opening_balance"]) == closed[key]
        closed[key] += sum(Decimal(row[name]) for name in ("variation", "premium", "fees"))
        assert Decimal(row["closing_balance"]) == closed[key]
    forget_costs(database)
    assert {day: read(database, venue, "profit", day) for day in DAYS} == profits
    monkeypatch.setattr(bookkeeper, "_TRADES_TO_FOLD", 1)
    await cleared(log, often := open_database(tmp_path / "often"))
    assert {day: read(often, venue, "profit", day) for day in DAYS} == profits
