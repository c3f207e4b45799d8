"""The margin of a portfolio before it is traded, by HTTP."""

from math import ceil

import pytest
import QuantLib

from tests.clearing.venues import SMALL
from zaraba import Refused
from zaraba.sandbox import Sandbox


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """GAMMA's house account is long of two lots, which no price has margined yet."""
    path = tmp_path_factory.mktemp("what_if") / "venue.toml"
    path.write_text(SMALL)
    with Sandbox(path, "2026-12-21T10:00") as exchange:
        exchange.client("BETA.1").sell("F-2703", 2, 100)
        exchange.client("GAMMA.1").buy("F-2703", 2, 100)
        yield exchange


def what_if(client, positions, **account):
    body = {"positions": [{"instrument": s, "qty": n} for s, n in positions.items()], **account}
    (row,) = client.request("POST", "/margin/what-if", body)
    return int(row["before"]), int(row["after"])


def test_a_portfolio_is_margined_alone_or_with_an_account_and_a_strategy_by_its_legs(market):
    gamma = market.client("GAMMA.1")
    assert what_if(gamma, {"F-2706": -3}) == (0, 3600)
    assert what_if(gamma, {"F:calendar:2703/2706": 4}) == (0, 1200)
    assert what_if(gamma, {"F-2706": -3}, account="house") == (2400, 1800)
    assert what_if(gamma, {"F-2703": 1}, customer="K1") == (0, 1200)
    assert what_if(market.client("ALPHA.CLEARING"), {"F-2703": -2}, member="GAMMA") == (2400, 0)


def test_a_series_that_has_never_traded_is_valued_at_the_venues_volatility(market):
    bought_back = 100 * QuantLib.blackFormula(1, 105, 112, 0.25 / 2)
    assert what_if(market.client(), {"O-2703-C-105": -1}) == (0, ceil(bought_back))


@pytest.mark.parametrize(
    ("positions", "account", "refusal"),
    [
        ({"F-2703": 1}, {"member": "GAMMA"}, "not_permitted"),
        ({"F-2703": 1}, {"member": "NOBODY"}, "not_permitted"),
        ({"F-2703": 1}, {"account": "house", "customer": "K1"}, "no customer"),
        ({"F-2712": 1}, {}, "not listed"),
        ({"O-2712-C-100": 1}, {}, "no listed series"),
        ({"O": 1}, {}, "no listed series"),
        ({"F-2703": 10**13}, {}, "qty"),
        ({f"F-{n}": 1 for n in range(201)}, {}, "200"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(market, positions, account, refusal):
    with pytest.raises(Refused, match=refusal):
        what_if(market.client("BETA.1"), positions, **account)


@pytest.mark.zaraba("ose-2014")
def test_the_answer_is_the_margin_that_the_trades_then_need(exchange):
    alpha, beta = exchange.client("ALPHA.1"), exchange.client("BETA.1")
    for symbol, price in (("NK225-2703", 38000), ("NK225O-2703-C-38000", 1500)):
        alpha.sell(symbol, 2, price)
        beta.buy(symbol, 2, price)
    exchange.operator.admin("intraday")
    before, after = what_if(alpha, {"NK225M-2703": 30}, account="house")
    assert alpha.report("margin")[0]["margin"] == str(before)
    assert what_if(alpha, {"NK225O-2703-C-38250": 2}, account="house")[1] < before
    alpha.buy("NK225M-2703", 30, 38000)
    beta.sell("NK225M-2703", 30, 38000)
    exchange.operator.admin("intraday")
    assert alpha.report("margin")[0]["margin"] == str(after)
