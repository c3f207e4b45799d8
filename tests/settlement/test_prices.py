import pytest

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
        "F-2706 98.900 leg_trade",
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
