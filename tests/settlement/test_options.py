"""The option models against QuantLib, and the settlement price of every series."""

from itertools import product
from math import exp, sqrt

import pytest
import QuantLib

from tests.clearing.venues import SMALL
from tests.replaying import replay
from zaraba.rulebook.option_models import Option, implied_volatility, value

GRID = list(product([1, -1], [80, 100, 125], [30, 365], [0.005, 0.08], [0.1, 0.45]))


def quantlib_american(sign, strike, days, rate, volatility, engine):
    today, count = QuantLib.Date(21, 12, 2026), QuantLib.Actual365Fixed()
    QuantLib.Settings.instance().evaluationDate = today
    process = QuantLib.BlackProcess(
        QuantLib.QuoteHandle(QuantLib.SimpleQuote(100)),
        QuantLib.YieldTermStructureHandle(QuantLib.FlatForward(today, rate, count)),
        QuantLib.BlackVolTermStructureHandle(
            QuantLib.BlackConstantVol(today, QuantLib.NullCalendar(), volatility, count)
        ),
    )
    option = QuantLib.VanillaOption(
        QuantLib.PlainVanillaPayoff(sign, strike), QuantLib.AmericanExercise(today, today + days)
    )
    option.setPricingEngine(engine(process))
    return option.NPV()


@pytest.mark.parametrize(("sign", "strike", "days", "rate", "volatility"), GRID)
def test_both_models_agree_with_quantlib(sign, strike, days, rate, volatility):
    years, terms = days / 365, (sign, strike, days, rate, volatility)
    black = QuantLib.blackFormula(sign, strike, 100, volatility * sqrt(years), exp(-rate * years))
    assert value(Option(sign, strike, years, rate, False), 100, volatility) == pytest.approx(
        black, abs=1e-10
    )
    american = value(Option(sign, strike, years, rate, True), 100, volatility)
    assert american == pytest.approx(
        quantlib_american(*terms, QuantLib.BaroneAdesiWhaleyApproximationEngine), abs=1e-3
    )
    tree = quantlib_american(
        *terms, lambda process: QuantLib.BinomialVanillaEngine(process, "lr", 201)
    )
    assert american == pytest.approx(tree, abs=0.2)  # The approximation's own error.


@pytest.mark.parametrize("american", [False, True])
def test_implied_volatility_inverts_the_model_and_knows_an_impossible_price(american):
    option = Option(-1, 105, 0.5, 0.03, american)
    assert implied_volatility(option, 100, value(option, 100, 0.27)) == pytest.approx(0.27)
    assert implied_volatility(option, 100, 1) is None


def test_every_series_is_priced_from_the_volatility_of_those_that_traded_or_are_quoted(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        """08:00 reference EY-2703 99.500
        10:00 new A bid EYO-2703-C-99.500 buy 1 0.095
        10:00 new A offer EYO-2703-C-99.500 sell 1 0.105
        10:00 new A put EYO-2703-P-99.500 buy 1 0.005
        10:00 new A deep EYO-2703-C-98.000 buy 1 1.200
        10:00 new A far EYO-2703-C-99.750 buy 1 0.005
        15:30 clock""",
    )
    years, rate = (83 * 24 + 19.5) / 24 / 365, 0.005
    volatility = implied_volatility(Option(-1, 1.5, years, rate, True), 1.5, 0.1)
    far = round(value(Option(-1, 1.25, years, rate, True), 1.5, volatility) / 0.005) * 0.005
    assert far > 0
    assert results("settlement", "instrument price", kind="daily", method="model") == [
        *("EYO-2703-C-98.000 1.500", "EYO-2703-C-99.500 0.100"),
        *(f"EYO-2703-C-99.750 {far:.3f}", "EYO-2703-P-99.500 0.100"),
    ]


@pytest.mark.parametrize(
    ("sign", "strike", "years", "future", "intrinsic"),
    [(1, 90, 0, 100, 10), (-1, 90, 0, 100, 0), (-1, 90, 1, 0, 90), (1, -5, 1, 100, 105)],
)
def test_where_the_model_has_no_answer_an_option_is_worth_its_exercise(
    sign, strike, years, future, intrinsic
):
    assert value(Option(sign, strike, years, 0.05, True), future, 0.2) == intrinsic


def test_a_scenario_that_takes_volatility_below_zero_leaves_almost_none():
    at_the_money = Option(1, 100, 1, 0, False)
    assert value(at_the_money, 100, -0.1) == pytest.approx(0.00398942)


def test_a_price_that_needs_a_volatility_over_1000_per_cent_has_none():
    option = Option(1, 100, 0.01, 0, False)
    assert implied_volatility(option, 100, value(option, 100, 9.9)) == pytest.approx(9.9)
    assert implied_volatility(option, 100, value(option, 100, 10.1)) is None


@pytest.mark.parametrize(("exercise", "price"), [("european", "48.77"), ("american", "50.00")])
def test_only_an_american_series_deep_in_the_money_is_worth_its_exercise_today(
    tmp_path, exercise, price
):
    """A European one is worth that 50 discounted for a quarter at 10%, which is 48.7655."""
    venue = SMALL.replace('exercise = "american"', f'exercise = "{exercise}", interest_rate = 0.1')
    script = "09:00 reference F-2703 100\n09:00 new L a O-2703-C-50 buy 1 0.01\n15:00 clock"
    results = replay(tmp_path, venue, script)
    assert results("settlement", "price", kind="daily", method="model") == [price]
