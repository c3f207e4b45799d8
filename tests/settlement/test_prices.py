import pytest

from tests.clearing.venues import CLOSING, EXPIRING, SMALL
from tests.harness import PLAIN
from tests.replaying import cross, replay

PRICES = "instrument price method"


@pytest.mark.parametrize(
    ("end", "expected"),
    [
        ("10:15:00", "99.005 average"),
        ("10:15:01", "99.010 average"),
        ("10:25:01", "99.010 last_trade"),
    ],
)
def test_by_default_the_last_15_minutes_to_the_nearest_tick_else_the_last_price(
    tmp_path, end, expected
):
    script = f"""{cross("10:00", "F-2703", 3, "99.000")}
        {cross("10:10", "F-2703", 1, "99.010")}
        {end} clock"""
    assert replay(tmp_path, PLAIN, script)("settlement", "kind price method") == [
        f"intraday {expected}"
    ]


def test_a_plain_venue_settles_at_midnight_and_that_price_is_the_next_reference(tmp_path):
    script = f"""{cross("23:50", "F-2703", 1, "99.000")}
        {cross("23:55", "F-2703", 1, "99.020")}
        date 2026-12-22
        00:01 clock"""
    assert replay(tmp_path, PLAIN, script)("settlement", "trading_day kind price method") == [
        "2026-12-21 daily 99.010 average",
        "2026-12-22 intraday 99.010 reference",
    ]


def test_an_idle_month_follows_the_nearest_that_traded_and_the_earlier_on_a_tie(tmp_path):
    references = "\n".join(
        f"08:00 reference EY-{month} 99.000" for month in (2703, 2706, 2709, 2712)
    )
    script = f"""{references}
        {cross("15:14:59", "EY-2706", 1, "99.300")}
        {cross("15:15", "EY-2703", 1, "99.010")}
        {cross("15:29", "EY-2709", 1, "98.950")}
        {cross("15:30", "EY-2709", 1, "99.400")}"""
    assert replay(tmp_path, "tfx-2014", script)("settlement", PRICES, kind="daily") == [
        *("EY-2703 99.010 average", "EY-2706 99.010 nearest_month"),
        *("EY-2709 98.950 average", "EY-2712 98.950 nearest_month"),
    ]


def test_spread_trades_count_only_for_a_month_with_nothing_else_to_go_by(tmp_path):
    script = f"09:00 reference F-2703 99.000\n{cross('10:00', 'F:calendar:2703/2706', 1, '0.100')}"
    assert replay(tmp_path, PLAIN, script)("settlement", PRICES) == [
        "F-2703 99.000 reference",
        "F-2706 98.900 calendar",
    ]


def test_the_closing_price_is_the_next_openings_reference(tmp_path):
    script = f"""{cross("19:45", "EY-2703", 1, "99.100")}
        {cross("19:59", "EY-2703", 1, "99.200")}
        date 2026-12-22
        08:31 new A b EY-2703 buy 1 99.400
        08:31 new B s EY-2703 sell 1 99.000
        08:45 clock"""
    results = replay(tmp_path, "tfx-2014", script)
    assert results("settlement", "trading_day price", kind="closing") == ["2026-12-21 99.150"]
    assert results("trades", "price", kind="auction") == ["99.150"]


def test_a_leg_price_never_becomes_a_reference_price(tmp_path):
    script = f"""{cross("10:00", "EY:calendar:2703/2706", 1, "0.050")}
        date 2026-12-22
        10:00 new A a EY-2703 buy 1 99.500"""
    assert replay(tmp_path, "tfx-2014", script)("book", "id") == ["a"]


def test_with_no_evening_session_the_closing_price_averages_the_day_session(tmp_path):
    script = f"""08:00 hours date=2026-12-21 value=close=15:30
        {cross("15:20", "EYO-2703-C-99.000", 99, "0.500")}
        {cross("15:29", "EYO-2703-C-99.000", 1, "0.900")}
        16:00 clock"""
    assert replay(tmp_path, "tfx-2014", script)("settlement", "price", kind="closing") == ["0.505"]


def test_an_idle_month_follows_no_lower_than_the_minimum_price(tmp_path):
    script = f"""09:00 reference F-2703 100
        09:00 reference F-2706 5
        {cross("10:00", "F-2703", 1, 90)}"""
    assert replay(tmp_path, CLOSING + "minimum_price = 1", script)("settlement", PRICES) == [
        "F-2703 90 average",
        "F-2706 1 nearest_month",
    ]


def test_neither_a_block_trade_nor_an_error_correction_counts_towards_a_price(tmp_path):
    script = f"""{cross("10:00", "F-2703", 1, 100)}
        10:01 block A t F-2703 buy 9 110 counterparty=B
        10:02 correct A F-2703 buy 9 110 reason=missed
        10:03 correct A F-2706 buy 9 110 reason=missed"""
    results = replay(tmp_path, SMALL, script)
    assert results("settlement", PRICES) == ["F-2703 100 average", "F-2706 100 nearest_month"]
    assert results("rejects", "reason") == []


def test_a_month_with_only_spread_trades_settles_at_its_latest_leg(tmp_path):
    spreads = "\n".join(cross(f"10:0{n}", "F:calendar:2703/2706", 1, n) for n in (1, 2, 3))
    results = replay(tmp_path, SMALL, f"09:00 reference F-2703 100\n{spreads}")
    assert results("settlement", PRICES) == ["F-2703 100 reference", "F-2706 97 calendar"]


def test_a_busy_window_averages_all_its_trades_and_no_earlier_one(tmp_path):
    def sweep(time, trades, price):
        offers = [f"{time} new S s{price}.{n} F-2703 sell 1 {price}" for n in range(trades)]
        return "\n".join([*offers, f"{time} new B b{price} F-2703 buy {trades} {price}"])

    script = "\n".join(
        [sweep("10:00", 250, 50), sweep("14:45", 150, 100), sweep("15:00", 150, 900)]
    )
    assert replay(tmp_path, PLAIN, script)("settlement", PRICES) == ["F-2703 500.000 average"]


@pytest.mark.parametrize(
    ("rules", "final", "expected"),
    [
        ("closing_price = true", "12:00", ["final 103", "closing 103"]),
        ("closing_price = true", "21:00", ["daily 100", "final 103", "closing 103"]),
        ("daily_on_last_day = true", "12:00", ["final 103"]),
        ("daily_on_last_day = true", "21:00", ["daily 100", "final 103"]),
        (
            "closing_price = true, daily_on_last_day = true",
            "21:00",
            ["daily 100", "closing 100", "final 103"],
        ),
    ],
)
def test_the_prices_of_a_months_last_day(tmp_path, rules, final, expected):
    script = f"""date 2027-03-10
        {cross("10:00", "F-2703", 1, 100)}
        11:30 intraday
        {final} final F-2703 103
        date 2027-03-11
        21:00 clock"""
    results = replay(tmp_path, EXPIRING + f"settlement = {{ {rules} }}", script)
    assert results("settlement", "kind price") == ["intraday 100", *expected]
