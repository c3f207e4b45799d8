"""Initial margin and calls, with QuantLib for the options' values."""

from math import ceil

import pytest
import QuantLib

from tests.clearing.venues import SMALL
from tests.replaying import cross, replay

STANDING = "member account margin balance call tracked"
LATE = (
    SMALL
    + """
[hours.late]
calendar = "weekdays"
periods = [
    { name = "day", starts = "09:00", phase = "continuous" },
    { name = "evening", starts = "17:00", phase = "continuous", ends = ["session", "trading_day"] },
    { name = "close", starts = "20:00", phase = "closed", ends = ["day"] },
]

[contracts.G]
kind = "future"
tick = "1"
months = ["2703"]
hours = "late"
"""
)


@pytest.mark.parametrize(("late_price", "call", "refused"), [(110, 0, []), (109, 100, ["after"])])
def test_calls_wait_until_every_contract_has_settled_the_day(tmp_path, late_price, call, refused):
    script = f"""09:00 collateral A 1200
        {cross("10:00", "F-2703", 1, 100, "A", "Z")}
        {cross("10:00", "G-2703", 1, 100, "A", "Z")}
        date 2026-12-22
        {cross("14:50", "F-2703", 1, 90)}
        16:00 new A between F-2703 buy 1 80
        {cross("16:50", "G-2703", 1, late_price)}
        17:01 new A after F-2703 buy 1 80"""
    results = replay(tmp_path, LATE, script)
    assert results("rejects", "id") == refused
    assert results("margin", "margin call", member="A") == [f"1200 {call}"]


def test_each_account_meets_its_own_margin_and_collateral_in_one_tracks_the_member(tmp_path):
    script = f"""09:00 collateral A 5000
        {cross("10:00", "F-2703", 2, 100, "A", "Z")} account=customer
        16:00 new A more F-2703 buy 1 90
        16:00 new Z free F-2703 sell 1 110"""
    results = replay(tmp_path, SMALL, script)
    assert results("margin", STANDING) == [
        "A customer 2400 0 2400 True",
        "A house 0 5000 0 True",
        "Z house 2400 0 2400 False",
    ]
    assert results("rejects", "id") == ["more"]


def test_a_withdrawal_can_cause_a_call(tmp_path):
    script = f"""09:00 collateral A 1200
        {cross("10:00", "F-2703", 1, 100, "A", "Z")}
        16:00 new A covered F-2703 buy 1 90
        16:01 collateral A -1
        16:02 new A short F-2703 buy 1 90"""
    results = replay(tmp_path, SMALL, script)
    assert results("rejects", "id") == ["short"]
    assert results("margin", STANDING, member="A") == ["A house 1200 1199 1 True"]


def test_margin_is_that_of_the_positions_at_the_latest_price(tmp_path):
    script = f"""{cross("10:00", "F-2703", 5, 100, "A", "Y")}
        date 2026-12-22
        {cross("10:00", "F-2703", 5, 100, "Y", "Z")}
        {cross("10:00", "F-2706", 2, 100, "Z", "A")}
        {cross("16:00", "F-2703", 9, 100, "A", "Y")}"""
    spreads = 2 * 300  # A replay ends with intraday prices, so the evening's trade counts.
    assert replay(tmp_path, SMALL, script)("margin", "member margin") == [
        *(f"A {12 * 1200 + spreads}", f"Y {9 * 1200}", f"Z {3 * 1200 + spreads}")
    ]


def call_value(future, volatility):
    """In yen, of one lot of the call at 100, a quarter of a year from its end."""
    return 100 * QuantLib.blackFormula(1, 100, future, volatility / 2)


@pytest.mark.parametrize(("change", "price"), [("clock", 399), ("override O-2703-C-100 5", 500)])
def test_a_short_calls_margin_is_its_worst_loss_plus_its_settlement_price(tmp_path, change, price):
    script = f"""09:00 reference F-2703 100
        {cross("10:00", "O-2703-C-100", 2, "3.99", "A", "Z")}
        16:00 {change} reason=thin"""
    volatility = 2 * QuantLib.blackFormulaImpliedStdDev(1, 100, 100, price / 100, 1, 0, 0.1, 1e-12)
    loss = call_value(112, volatility + 0.05) - price
    assert replay(tmp_path, SMALL, script)("margin", "member margin") == [
        "A 0",
        f"Z {ceil(2 * (loss + price))}",
    ]


def test_an_option_makes_a_spread_with_another_month_by_its_delta(tmp_path):
    script = f"""09:00 reference F-2703 100
        {cross("10:00", "O-2703-C-100", 10, "3.99", "A", "Z")}
        {cross("10:00", "F-2706", 10, 100, "Z", "A")}
        16:00 clock"""
    volatility = 2 * QuantLib.blackFormulaImpliedStdDev(1, 100, 100, 3.99, 1, 0, 0.1, 1e-12)
    loss = 1200 + call_value(88, volatility + 0.05) - 399
    delta = (1 + 3.99 / 100) / 2  # At the money, with no interest.
    assert replay(tmp_path, SMALL, script)("margin", "margin", member="Z") == [
        str(ceil(10 * (loss + delta * 300 + 399)))
    ]


def test_a_series_that_the_model_cannot_price_is_charged_the_short_option_minimum(tmp_path):
    script = f"""{cross("10:00", "O-2703-C-100", 2, "3.00", "A", "Z")}
        date 2026-12-22
        {cross("10:00", "O-2703-C-100", 1, "4.00", "A", "Z")}
        16:00 clock"""
    assert replay(tmp_path, SMALL, script)("margin", "member margin") == [
        "A 0",
        f"Z {3 * (50 + 400)}",
    ]


def test_a_series_that_no_model_can_price_is_charged_its_value_and_the_short_option_minimum(
    tmp_path,
):
    script = """10:00 block A t O-2703-C-100 buy 3 4 counterparty=Z
        10:01 accept Z t A
        16:00 clock"""
    assert replay(tmp_path, SMALL, script)("margin", "member margin") == ["A 0", "Z 1350"]
