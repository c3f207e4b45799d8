"""Each report, whole, after two days of one small market."""

import pytest

from tests.clearing.venues import FEES, SMALL
from tests.replaying import cross, replay
from zaraba import Refused, Sandbox

MONDAY, TUESDAY = "2026-12-21", "2026-12-22"
TEN = "10:00:00.000000000+09:00"


def trade(exchange, symbol, lots, price, buyer="ALPHA.1", seller="BETA.1", **buyers_terms):
    exchange.client(seller).sell(symbol, lots, price)
    exchange.client(buyer).buy(symbol, lots, price, **buyers_terms)


def report(client, name, period=None):
    return "".join(client.download(f"/reports/{name}", period=period, format="csv")).splitlines()[
        1:
    ]


def margins(client, period=None):
    """Leave out the calls' deadlines, which have their own tests."""
    return [row.rpartition(",")[0] for row in report(client, "margin", period)]


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    venue = tmp_path_factory.mktemp("reports") / "venue.toml"
    venue.write_text(FEES)
    with Sandbox(venue, f"{MONDAY}T10:00") as exchange:
        exchange.operator.admin("collateral", member="BETA", amount=9000)
        exchange.operator.admin("reference", instrument="F-2709", price=97)
        trade(exchange, "F-2703", 2, 101)
        trade(exchange, "F-2703", 1, 104, "GAMMA.1", account="customer")
        trade(exchange, "F-2703", 1, 98, "BETA.1", "ALPHA.1")
        trade(exchange, "F-2703", 5, 150)
        exchange.operator.admin("invalidate", trade="F.4", reason="slip", member="ALPHA")
        exchange.move_clock("14:50")
        trade(exchange, "F-2703", 1, 100)
        trade(exchange, "O-2703-C-100", 3, "3.99")
        exchange.move_clock(f"{TUESDAY}T10:00")
        exchange.client("ALPHA.CLEARING").clearing("exercise", instrument="O-2703-C-100", qty=3)
        trade(exchange, "F-2703", 1, 103, "GAMMA.1", account="customer")
        exchange.move_clock("15:01")
        yield exchange


def test_the_market_report_has_the_days_figures_without_its_invalidated_trades(market):
    assert report(market.client(), "market", MONDAY) == [
        f"{MONDAY},F-2703,5,101,104,98,100,100,5,0,",
        f"{MONDAY},F-2709,0,,,,,97,0,0,",
        f"{MONDAY},O-2703-C-100,3,3.99,3.99,3.99,3.99,3.99,3,0,",
    ]


def test_an_exercise_is_open_interest_in_the_future_but_not_volume(market):
    rows = market.client().report("market", TUESDAY)
    assert [(r["instrument"], r["volume"], r["open_interest"], r["exercised"]) for r in rows] == [
        *(("F-2703", 1, 9, 0), ("F-2709", 0, 0, 0), ("O-2703-C-100", 0, 0, 3))
    ]


def test_the_prices_report_says_how_each_price_was_made(market):
    assert report(market.client(), "prices", MONDAY) == [
        f"{MONDAY},F-2703,daily,100,average,5,,",
        f"{MONDAY},F-2709,daily,97,reference,,,",
        f"{MONDAY},O-2703-C-100,daily,3.99,average,6,0.200112,",
    ]


def test_the_cash_report_has_a_column_for_each_kind_of_payment(market):
    assert report(market.operator, "cash", "2026-12") == [
        f"{MONDAY},ALPHA,house,JPY,-400,-1197,-540,0,0,ALPHA,,0,-2137,0,0",
        f"{MONDAY},BETA,house,JPY,800,1197,-50,9000,0,BETA,,0,10947,0,0",
        f"{MONDAY},GAMMA,customer,JPY,-400,0,-10,0,0,ALPHA,,0,-410,0,0",
        f"{TUESDAY},ALPHA,house,JPY,1500,0,0,0,0,ALPHA,,-2137,-637,0,0",
        f"{TUESDAY},BETA,house,JPY,-1800,0,-10,0,0,BETA,,10947,9137,0,0",
        f"{TUESDAY},GAMMA,customer,JPY,300,0,-10,0,0,ALPHA,,-410,-120,0,0",
    ]


def test_a_clearing_login_sees_the_margin_of_its_own_member_and_those_that_it_clears_for(market):
    assert margins(market.client("ALPHA.CLEARING")) == [
        "ALPHA,house,JPY,6000,-637,6637,False,ALPHA,",
        "GAMMA,customer,JPY,2400,-120,2520,False,ALPHA,",
    ]


def test_positions_and_margin_are_as_at_the_end_of_the_period(market):
    gamma = market.client("GAMMA.1")
    assert report(gamma, "positions", MONDAY) == ["GAMMA,customer,F-2703,1,0,ALPHA,,104,0,-400,JPY"]
    assert margins(gamma, MONDAY) == ["GAMMA,customer,JPY,1200,-410,1610,False,ALPHA,"]
    for name in ("positions", "margin"):
        assert report(market.operator, name, "2026-11") == []
    for period in (TUESDAY, "2026-12"):
        assert report(market.operator, "positions", period) == report(market.operator, "positions")
        assert margins(market.operator, period) == margins(market.operator)


def test_a_months_market_report_has_each_of_its_days(market):
    days = [row for day in (MONDAY, TUESDAY) for row in report(market.operator, "market", day)]
    assert report(market.operator, "market", "2026-12") == days


@pytest.mark.parametrize("name", ["market", "prices", "bonds", "investors"])
def test_a_report_on_the_whole_market_refuses_a_member(market, name):
    with pytest.raises(Refused, match="not by member"):
        market.operator.request("GET", f"/reports/{name}", member="ALPHA")


def test_open_interest_leaves_out_error_corrections(exchange):
    def interest():
        rows = exchange.operator.report("market")
        return [row["open_interest"] for row in rows if row["instrument"] == "EY-2703"]

    trade(exchange, "EY-2703", 2, "99.500")
    terms = {"instrument": "EY-2703", "side": "buy", "qty": 5, "price": "99.500"}
    exchange.operator.admin("correct", member="ALPHA", reason="slip", **terms)
    assert interest() == [2]
    exchange.operator.admin("invalidate", trade="EY.2", reason="slip")
    assert interest() == [2]


def test_a_statement_has_each_days_trades_then_its_payments_and_ends_with_the_positions(market):
    def lines(period):
        rows = market.client("GAMMA.1").report("statement", period)
        return [" ".join(str(cell) for cell in row.values() if cell != "") for row in rows]

    monday = [
        f"{MONDAY} GAMMA customer trade {MONDAY}T{TEN} F.2 F-2703 1 0 104 0 -410",
        f"{MONDAY} GAMMA customer fee F-2703 JPY -10 0 -410",
        f"{MONDAY} GAMMA customer variation F-2703 JPY -400 0 -410",
    ]
    assert lines(MONDAY) == [*monday, f"{MONDAY} GAMMA customer open_position F-2703 1 0 0 -410"]
    assert lines("2026-12") == [
        *monday,
        f"{TUESDAY} GAMMA customer trade {TUESDAY}T{TEN} F.7 F-2703 1 0 103 -410 -120",
        f"{TUESDAY} GAMMA customer fee F-2703 JPY -10 -410 -120",
        f"{TUESDAY} GAMMA customer variation F-2703 JPY 300 -410 -120",
        "2026-12-31 GAMMA customer open_position F-2703 2 0 -120 -120",
    ]


def test_a_statement_shows_an_assignment_with_no_trade_and_omits_a_closed_position(market):
    rows = market.client("BETA.1").report("statement", TUESDAY)
    shown = ("kind", "trade", "instrument", "long", "short")
    assert [tuple(row[name] for name in shown) for row in rows if not row["amount"]] == [
        ("assignment", "", "O-2703-C-100", 0, -3),
        ("assignment", "", "F-2703", 0, 3),
        ("trade", "F.7", "F-2703", 0, 1),
        ("open_position", "", "F-2703", 1, 8),
    ]


def test_volume_by_investor_counts_neither_invalidated_trades_nor_exercises(market):
    assert report(market.operator, "investors", "2026-12") == [
        f"{MONDAY},F,other,1,0,1",
        f"{MONDAY},F,proprietary,4,5,-1",
        f"{MONDAY},O,proprietary,3,3,0",
        f"{TUESDAY},F,other,1,0,1",
        f"{TUESDAY},F,proprietary,0,1,-1",
    ]


@pytest.mark.zaraba(venue="ose-2014", start="2027-03-10T10:00")
def test_a_delivered_month_is_reported_from_its_large_positions_to_its_bonds(exchange):
    def notes(day):
        rows = exchange.operator.report("market", day)
        return [(row["settlement"], row["note"]) for row in rows if row["instrument"] == month]

    month, own = "JGB20-2703", exchange.client("ALPHA.1")
    trade(exchange, month, 500, 150)
    exchange.move_clock("2027-03-11T15:10")
    assert notes("2027-03-11") == [("150.00", "awaiting its final price")]
    exchange.operator.admin("final", instrument=month, price=151)
    assert notes("2027-03-11") == [("151.00", "")]
    for day in ("2027-03-10", "2027-03-11"):
        assert report(own, "large_positions", day) == [f"{day},{month},ALPHA,house,500,"]
    exchange.client("BETA.CLEARING").clearing("tender", instrument=month, bond="S2045", qty=500)
    exchange.operator.admin("deliver", instrument=month)
    for day, is_listed in [("2027-03-23", True), ("2027-03-24", False)]:
        bonds = [row["bond"] for row in own.report("bonds", day) if row["instrument"] == month]
        assert bonds == ["S2045", "S2046"] * is_listed
        assert [row["lots"] for row in own.report("deliveries", day)] == [500] * is_listed


@pytest.mark.parametrize(
    ("month", "days"),
    [("2705", ["04-30", "05-03", "05-04"]), ("2706", []), ("2704", ["04-29", "04-30"])],
)
def test_a_friday_that_ends_a_month_is_reported_as_that_months(tmp_path, month, days):
    venue = SMALL.replace('"2703", "2706", "2709"', f'"{month}"') + "large_position = 5"
    script = f"""date 2027-04-29
        {cross("10:00", f"F-{month}", 5, 100)}
        date 2027-05-05
        10:00 clock"""
    rows = replay(tmp_path, venue, script)("large_positions", "trading_day net", member="S")
    assert rows == [f"2027-{day} -5" for day in days]
