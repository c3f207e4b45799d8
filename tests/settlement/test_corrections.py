"""What an override or an invalidation does to the prices that have been made."""

import pytest

from tests.clearing.venues import CLOSING, EXPIRING, SMALL
from tests.replaying import cross, replay

PRICES = "kind price method"


def test_an_invalidation_leaves_an_overridden_price_as_the_operator_set_it(tmp_path):
    script = f"""{cross("14:50", "F-2703", 1, 100, "A", "Z")}
        {cross("14:55", "F-2703", 1, 120)}
        15:10 override F-2703 103 reason=thin
        15:20 invalidate F.2 reason=slip"""
    results = replay(tmp_path, SMALL, script)
    assert results("settlement", PRICES, trading_day="2026-12-21") == [
        "daily 110 average",
        "daily 103 override",
    ]
    assert results("cash", "variation", member="A", trading_day="2026-12-21") == ["300"]
    assert results("rejects", "reason") == []


def test_an_override_moves_no_other_month_and_is_the_next_reference(tmp_path):
    script = f"""{cross("14:50", "F-2703", 1, 100)}
        {cross("14:50", "F-2706", 1, 90)}
        15:10 override F-2706 93 reason=thin"""
    assert replay(tmp_path, SMALL, script)("settlement", f"instrument {PRICES}") == [
        *("F-2703 daily 100 average", "F-2706 daily 90 average", "F-2706 daily 93 override"),
        *("F-2703 intraday 100 reference", "F-2706 intraday 93 reference"),
    ]


@pytest.mark.parametrize(("kind", "reference"), [("daily", 102), ("closing", 107)])
def test_where_there_is_a_closing_price_only_its_override_moves_the_reference(
    tmp_path, kind, reference
):
    script = f"""{cross("14:50", "F-2703", 1, 100)}
        {cross("19:50", "F-2703", 1, 102)}
        20:10 override F-2703 107 reason=thin kind={kind}"""
    assert replay(tmp_path, CLOSING, script)("settlement", PRICES) == [
        *("daily 100 average", "closing 102 average", f"{kind} 107 override"),
        f"intraday {reference} reference",
    ]


@pytest.mark.parametrize(
    ("gone", "corrections"),
    [("F.1", []), ("F.2", ["daily 110 average"]), ("F.3", ["daily 100 average"]), ("F.4", [])],
)
def test_an_invalidation_publishes_only_the_prices_that_it_changes(tmp_path, gone, corrections):
    script = f"""{cross("10:00", "F-2703", 1, 90)}
        {cross("14:50", "F-2703", 1, 100)}
        {cross("14:55", "F-2703", 1, 110)}
        {cross("15:05", "F-2703", 1, 120)}
        15:10 invalidate {gone} reason=slip"""
    assert replay(tmp_path, SMALL, script)("settlement", PRICES, trading_day="2026-12-21") == [
        "daily 105 average",
        *corrections,
    ]


@pytest.mark.parametrize(("gone", "last"), [("F.1", 102), ("F.3", 101)])
def test_the_last_price_is_that_of_the_latest_trade_that_stands(tmp_path, gone, last):
    trades = "\n".join(cross(f"10:0{n}", "F-2703", 1, 100 + n) for n in range(3))
    script = f"{trades}\n11:00 invalidate {gone} reason=slip"
    assert replay(tmp_path, SMALL, script)("settlement", PRICES) == [f"intraday {last} last_trade"]


def test_a_price_made_from_an_invalidated_trade_alone_is_no_basis_for_the_next(tmp_path):
    script = f"{cross('14:50', 'F-2703', 1, 100)}\n15:10 invalidate F.1 reason=slip"
    assert replay(tmp_path, SMALL, script)("settlement", PRICES, kind="daily") == [
        "daily 100 average",
        "daily 100 leg_trade",
    ]


def test_an_idle_month_follows_from_the_corrected_prices_of_the_day_before(tmp_path):
    script = f"""09:00 reference F-2703 100
        09:00 reference F-2706 90
        15:10 override F-2706 95 reason=thin
        date 2026-12-22
        {cross("14:50", "F-2703", 1, 102)}"""
    assert replay(tmp_path, CLOSING, script)("settlement", "price method", kind="intraday") == [
        "102 average",
        "97 nearest_month",
    ]


def test_an_invalidation_corrects_an_idle_month_that_has_since_had_its_final_price(tmp_path):
    script = f"""09:00 reference F-2703 100
        09:00 reference F-2706 90
        {cross("14:50", "F-2706", 1, 95)}
        15:10 final F-2703 104
        15:20 invalidate F.1 reason=slip"""
    results = replay(tmp_path, CLOSING, script)
    assert results("settlement", "price", kind="daily", instrument="F-2703") == ["105", "100"]
    assert results("settlement", "price", kind="daily", instrument="F-2706") == ["95", "90"]


def test_invalidating_an_evenings_trade_does_not_reprice_the_day_by_the_evenings_quotes(tmp_path):
    series = "O-2703-C-100"
    script = f"""09:00 reference F-2703 100
        {cross("10:00", series, 1, "5.00")}
        {cross("16:00", series, 1, "9.00")}
        16:01 new Q b {series} buy 1 6.90
        16:01 new Q s {series} sell 1 7.10
        16:02 invalidate F.2 reason=slip"""
    results = replay(tmp_path, SMALL, script)
    assert results("settlement", "price", kind="daily", instrument=series) == ["5.00"]
    assert results("rejects", "reason") == []


def test_a_price_taken_from_an_invalidated_spread_falls_back_on_the_leg_before(tmp_path):
    spreads = "\n".join(cross(f"10:0{n}", "F:calendar:2703/2706", 1, n) for n in (1, 2))
    script = f"09:00 reference F-2703 100\n{spreads}\n15:10 invalidate F.2 reason=slip"
    results = replay(tmp_path, SMALL, script)
    assert results("settlement", PRICES, instrument="F-2706", kind="daily") == [
        "daily 98 calendar",
        "daily 99 calendar",
    ]


def test_a_late_final_price_leaves_another_months_closing_price_open_to_an_override(tmp_path):
    script = f"""date 2027-03-10
        {cross("10:00", "F-2703", 1, 100)}
        {cross("19:50", "F-2706", 1, 90)}
        21:00 final F-2703 103
        21:10 override F-2706 93 reason=thin kind=closing"""
    results = replay(tmp_path, EXPIRING + "settlement.closing_price = true", script)
    assert results("settlement", "instrument price", kind="closing") == [
        *("F-2706 90", "F-2703 103", "F-2706 93")
    ]
