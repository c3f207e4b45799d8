"""Value at risk, against a plain calculation with QuantLib for the options' values."""

from math import ceil
from random import Random

import pytest
import QuantLib

from tests.clearing.house import House
from tests.clearing.venues import SMALL
from zaraba.clearing.margin import value_at_risk
from zaraba.messages.commands import LoadScenarios, MarketScenario, ScenarioSet

SPAN = f"""{SMALL}
[contracts.G]
kind = "future"
tick = "1"
months = ["2703"]
multiplier = 70
margin.price_range = 500
"""
VENUE = SPAN + '[clearing]\nmargin_method = "value_at_risk"\nconfidence = "97.5"\n'
# Each is F's change of price, G's, and the change of volatility, in billionths.
_RANDOM = Random(1)
HISTORY = [[_RANDOM.randint(-n, n) * 10**6 for n in (80, 60, 40)] for _ in range(250)]
CRASH = [-300_000_000, -100_000_000, 200_000_000]


def load(house, history, stresses=(), contracts="FG"):
    moves = [(True, one) for one in stresses] + [(False, one) for one in history]
    count = len(contracts)
    scenarios = [
        MarketScenario(f"s{n}", is_stress, [f, g][:count], [volatility, 0][:count])
        for n, (is_stress, (f, g, volatility)) in enumerate(moves)
    ]
    house.first.send(LoadScenarios(house.first.time_ns, "r", ScenarioSet([*contracts], scenarios)))
    house.book()


def hedged(venue=VENUE):
    house = House(venue)
    house.trade("F-2703", 3, 100)
    house.trade("G-2703", -4, 200)
    return house


@pytest.mark.parametrize("stresses", [[], [CRASH], [[1, 1, 0]]])
@pytest.mark.parametrize("order", ["FG", "GF"])
def test_margin_is_the_loss_at_the_confidence_level_or_the_worst_stress(stresses, order):
    house = hedged()
    house.trade("O-2703-P-100", -10, "3.99")
    load(house, HISTORY, stresses)
    house.at("15:00", books=False)
    for shard in order:
        house.book(shard)
    deviation = QuantLib.blackFormulaImpliedStdDev(-1, 100, 100, 3.99, 1, 0, 0.1, 1e-12)

    def loss(moves):
        f, g, volatility = (move / 1e9 for move in moves)
        put = QuantLib.blackFormula(-1, 100, 100 * (1 + f), deviation + volatility / 2)
        return -(3 * 100 * 100 * f - 4 * 70 * 200 * g - 10 * 100 * (put - 3.99))

    seventh_worst = sorted(map(loss, HISTORY))[-7]  # Six in 250 are under 2.5%, and seven are over.
    assert house.margin() == ceil(max([seventh_worst, *map(loss, stresses)]) + 10 * 399)


def test_spreads_between_months_and_short_options_are_still_charged():
    house = House(VENUE)
    house.trade("F-2703", 2, 100)
    house.trade("F-2706", -2, 100)
    house.trade("O-2703-C-150", -3, "0.01", "B")
    load(house, [[0, 0, 0]])
    house.at("15:00")
    assert (house.margin("A"), house.margin("B")) == (2 * 300, 3 * (50 + 1))


def test_span_serves_without_the_setting_or_scenarios_and_for_a_contract_that_they_lack():
    fall = [[-10_000_000, 0, 0]]
    house, other = hedged(), hedged(SPAN)
    load(other, fall)
    for one in (house, other):
        one.at("15:00")
        assert one.margin() == 3600 + 2000
    load(house, fall, contracts="F")
    assert house.margin() == 3600 + 2000
    house.everywhere("intraday")
    assert (house.margin(), house.margin(day="2026-12-21")) == (300 + 2000, 3600 + 2000)


def test_a_corrected_price_changes_the_value_at_risk():
    house = hedged()
    load(house, [[-10_000_000, 0, 0]])
    house.at("15:00")
    house.do("override", "F-2703", price="110", reason="thin")
    assert house.margin() == 330


def test_a_payment_revalues_no_account():
    house = hedged()
    load(house, HISTORY)
    house.at("15:00")
    before = value_at_risk.loss_of.cache_info()
    house.pay("A", 1)
    after = value_at_risk.loss_of.cache_info()
    assert (after.misses, after.hits) == (before.misses, before.hits + 2)
