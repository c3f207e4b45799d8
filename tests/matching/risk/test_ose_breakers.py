"""OSE's daily limits, circuit breaker and dynamic breaker."""

from datetime import date, timedelta

import pytest

from tests.harness import Pit

NK, FAR, MINI, CALL = "NK225-2703", "NK225-2706", "NK225M-2703", "NK225O-2703-C-38000"


def nikkei(time="10:00"):
    pit = Pit("ose-2014", time, shard="NK225")
    pit.references(f"{NK} 38000", f"{FAR} 38000", f"{MINI} 38000", f"{CALL} 5000")
    return pit


def limits(pit, symbol):
    """Read an instrument's limits from the refusal of a price far outside them."""
    assert pit.new(f"Z z {symbol} sell 1 900000") == "price_limit"
    return " ".join(word.strip(".") for word in pit.message.split()[-3::2])


def phases(pit, *symbols):
    return [pit.books[symbol].phase for symbol in symbols]


def test_daily_limits_lie_round_the_reference_price_whatever_trades():
    pit = nikkei()
    pit.enter(f"A b {NK} buy 1 38200", f"B s {NK} sell 1 38200")
    assert [limits(pit, s) for s in (NK, CALL)] == ["34960 41040", "820 9180"]


def test_the_base_of_the_limits_is_a_20_day_average_that_holds_for_a_quarter():
    pit, day, given = nikkei(), date(2027, 1, 18), []
    while day < date(2027, 3, 1):
        if day in pit.rulebook.business_days(pit.rulebook.venue.contracts["NK225"]):
            given.append(30000 + 100 * len(given))
            pit.at("10:00", str(day)).references(f"{NK} {given[-1]}")
            pit.restart()
        day += timedelta(days=1)
    width = int(sum(given[-25:-5]) / 20 * 0.08) // 10 * 10
    pit.at("10:00", "2027-03-02").references(f"{NK} 40000")
    assert limits(pit, NK) == f"{40000 - width} {40000 + width}"


def test_the_operator_gives_the_base_for_the_dow_and_for_securities_options():
    dow, shares = (Pit("ose-2014", shard=shard) for shard in ("INDEX", "STOCKS"))
    dow.references("DJIA-2703 43000")
    shares.references("S7203-2703-C-2800 900")
    assert dow.operate("base", "DJIA", price="40000") is None
    assert shares.operate("base", "S7203", price="2800") is None
    assert limits(dow, "DJIA-2703") == "40200 45800"
    assert limits(shares, "S7203-2703-C-2800") == "200.0 1600.0"


def test_a_minute_at_the_limit_halts_a_future_with_its_minis_and_options_across_restarts():
    pit = nikkei()
    pit.enter(f"A b {NK} buy 1 41040")
    for time, phase in [
        ("10:00:59", "continuous"),
        ("10:01", "pre_open"),
        ("10:10:59", "pre_open"),
    ]:
        pit.restart()
        assert phases(pit.at(time), NK, FAR, MINI, CALL) == [phase] * 4
    assert [limits(pit, s) for s in (NK, MINI, CALL)] == ["34960 42560"] * 2 + ["1 10320"]
    pit.enter(f"B s {NK} sell 1 41040")
    pit.restart()
    assert pit.at("10:11").fills() == {"b": ["1@41040"], "s": ["1@41040"]}
    assert phases(pit, NK, FAR, MINI, CALL) == ["continuous"] * 4


@pytest.mark.parametrize(("price", "phase"), [(40740, "pre_open"), (40730, "continuous")])
def test_a_trade_over_a_tenth_of_the_range_from_the_limit_ends_the_watch(price, phase):
    pit = nikkei("08:30")
    pit.enter(f"A b {NK} buy 1 40900", f"B s {NK} sell 1 40900")
    pit.at("10:00").enter(f"A b2 {NK} buy 1 41040")
    pit.cancel("b2")
    pit.at("10:00:30").enter(f"A b3 {NK} buy 1 {price}", f"B s3 {NK} sell 1 {price}")
    assert phases(pit.at("10:01"), FAR) == [phase]


@pytest.mark.parametrize(
    ("symbol", "time", "then", "halts"),
    [
        (FAR, "10:00", "10:01", False),
        (MINI, "10:00", "10:01", False),
        (NK, "14:48:59", "14:50", True),
        (NK, "14:49", "14:50", False),
    ],
)
def test_no_halt_comes_from_another_month_a_mini_or_the_last_20_minutes(symbol, time, then, halts):
    pit = nikkei(time)
    pit.enter(f"A b {symbol} buy 1 41040")
    assert phases(pit.at(then), NK) == ["pre_open" if halts else "continuous"]


def test_limits_widen_twice_or_for_dividend_futures_without_end_and_narrow_the_next_day():
    pit, dividend = nikkei(), Pit("ose-2014", shard="INDEX")
    dividend.references("NK225D-2612 750")
    for hour, price, points in [(10, 34960, 700), (11, 33440, 675), (12, 31920, 650)]:
        pit.at(f"{hour}:00").enter(f"A s{hour} {NK} sell 1 {price}")
        dividend.at(f"{hour}:00").enter(f"A s{hour} NK225D-2612 sell 1 {points}")
    assert phases(pit.at("12:01"), NK) == ["continuous"]
    assert limits(pit, NK) == "31920 41040"
    assert limits(dividend.at("12:01"), "NK225D-2612") == "625.0 800.0"
    assert limits(pit.at("16:30"), NK) == "34960 41040"


def test_an_order_trades_within_the_dynamic_range_and_the_rest_after_a_pause():
    pit = nikkei()
    pit.enter(f"A s1 {NK} sell 1 38300", f"A s2 {NK} sell 1 38310", f"B b {NK} buy 2 38310")
    assert (pit.fills()["b"], phases(pit, NK, FAR)) == (["1@38300"], ["pre_open", "continuous"])
    pit.restart()
    assert pit.at("10:00:29").fills()["b"] == ["1@38300"]
    assert pit.at("10:00:30").fills()["b"] == ["1@38300", "1@38310"]


def test_the_dynamic_reference_steps_towards_a_price_that_is_still_too_far():
    pit = nikkei()
    pit.enter(f"A s {NK} sell 1 38900", f"B b {NK} buy 1 38900")
    for time in ("10:00:30", "10:01:00", "10:01:29"):
        pit.restart()
        assert pit.at(time).fills() == {}
    assert pit.at("10:01:30").fills()["b"] == ["1@38900"]


def test_index_options_pause_for_15_seconds_ten_ticks_from_the_mid_price():
    pit = nikkei()
    pit.enter(f"M b {CALL} buy 1 5900", f"M s1 {CALL} sell 1 6100", f"M s2 {CALL} sell 1 6110")
    pit.enter(f"A a {CALL} buy 2 6110")
    assert pit.at("10:00:14").fills()["a"] == ["1@6100"]
    assert pit.at("10:00:15").fills()["a"] == ["1@6100", "1@6110"]


@pytest.mark.parametrize(("base", "trades"), [(2999, False), (3000, True)])
def test_a_securities_options_range_comes_from_the_shares_base_price(base, trades):
    pit, series = Pit("ose-2014", shard="STOCKS"), "S7203-2703-C-2800"
    pit.operate("base", "S7203", price=str(base))
    pit.references(f"{series} 200")
    pit.enter(f"A s {series} sell 1 300", f"B b {series} buy 1 300")
    assert bool(pit.fills()) == trades


@pytest.mark.parametrize(
    ("collects", "ends", "price", "trades"),
    [
        ("08:30", "09:00", 39000, True),
        ("15:10", "15:15", 38300, True),
        ("15:10", "15:15", 38310, False),
    ],
)
def test_the_dynamic_range_binds_the_closing_auction_and_not_the_opening(
    collects, ends, price, trades
):
    pit = nikkei(collects)
    pit.enter(f"A s {NK} sell 1 {price}", f"B b {NK} buy 1 {price}")
    assert bool(pit.at(ends).fills()) == trades


X, Y = "JGB10O-2703-C-144.00", "JGB10O-2703-C-145.00"
SPREAD = "JGB10O:call-spread:2703-C-144.00/2703-C-145.00"


def bond_options():
    pit = Pit("ose-2014", shard="JGB")
    pit.references("JGB10-2703 144", f"{X} 1.00", f"{Y} 0.50")
    return pit


@pytest.mark.parametrize("last", range(3))
def test_an_implied_trade_waits_for_each_legs_dynamic_range_whichever_order_comes_last(last):
    pit = bond_options()
    orders = [f"A y {Y} buy 1 0.50", f"B x {X} sell 1 1.25", f"C s {SPREAD} buy 1 0.75"]
    pit.enter(*orders[last + 1 :], *orders[: last + 1])
    pit.restart()
    assert (pit.at("10:01:29").fills(), phases(pit, X, Y)) == ({}, ["pre_open", "continuous"])
    assert pit.at("10:01:30").fills()["x"] == ["1@1.25"]


def test_an_order_from_a_day_with_other_limits_is_no_implied_parent():
    pit = bond_options()
    pit.enter(f"B x {X} sell 1 3.00")
    pit.references(f"{X} 0.50")
    pit.enter(f"A y {Y} buy 1 1.00", f"C s {SPREAD} buy 1 2.00")
    assert pit.at("12:30").fills() == {}


@pytest.mark.parametrize("tif", ["ic", "cv"])
def test_an_immediate_stop_triggered_in_a_pause_is_cancelled(tif):
    pit = nikkei()
    pit.enter(f"A s1 {NK} sell 1 38100", f"A s2 {NK} sell 3 38400")
    pit.enter(f"B stop {NK} buy 5 38400", trigger=38100, tif=tif)
    pit.enter(f"C b {NK} buy 2 38400")
    assert pit.at("10:05").resting() == ["s2 2@38400"]
