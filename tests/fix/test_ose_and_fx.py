"""What OSE and FX add, over FIX and HTTP."""

from decimal import Decimal

import pytest

from tests.fix.client import show
from zaraba import Refused, Sandbox
from zaraba.api import Level

fx = pytest.mark.zaraba(venue="tfx-fx")


@fx
def test_the_public_book_is_the_market_makers_quotes_merged(exchange):
    makers = exchange.client("BETA.MM"), exchange.add_trader("DELTA.MM", "market_maker")
    with exchange.client("GAMMA.1").stream("USDJPY") as stream:
        stream.receive(5)
        exchange.client("ALPHA.1").buy("USDJPY", 7, "149.995")
        for maker in makers:
            maker.buy("USDJPY", 5, "149.990")
        assert [stream.receive(5).levels[0].qty for _ in makers] == [5, 10]
    assert exchange.client().book("USDJPY").bids == [Level(Decimal("149.990"), 10)]


@fx
def test_an_oco_pair_and_a_loss_cut_order_by_fix(exchange, connect):
    fix = connect(exchange)
    fix.order("limit", "USDJPY sell 5 150.100")
    stop = fix.ask("D", "11=stop|55=USDJPY|54=2|38=5|40=3|99=149.900|583=limit")
    assert show(stop, 150, 583) == "150=0|583=limit"
    exchange.client("BETA.MM").buy("USDJPY", 2, "150.100")
    assert [show(m, 11, 150, 151) for m in fix.drain()] == [
        "11=limit|150=F|151=3",
        "11=stop|150=D|151=3",
    ]
    assert fix.order("cut", "USDJPY buy 1", "7001=Y").get(150) == "0"
    assert exchange.client().get_order("cut").type == "loss_cut"


@fx
def test_a_members_market_making_and_brokerage_logins_are_kept_apart(exchange):
    maker, broker = exchange.client("BETA.MM"), exchange.client("BETA.1")
    broker.buy("USDJPY", 1, 149, account="customer", id="secret")
    broker.buy("USDJPY", 1, trigger=151, account="customer", oco="secret")
    master = exchange.add_trader("BETA.MASTER", "master")
    for login, more in [(maker, {"account": "customer"}), (broker, {"type": "mm"}), (master, {})]:
        with pytest.raises(Refused):
            login.buy("USDJPY", 1, 149, **more)
    maker.sell("USDJPY", 1, 149)
    assert [p.account for p in maker.positions()] == ["house"]
    seen = maker.fills(), maker.request("GET", "/audit"), maker.report("orders")
    assert "secret" not in str(seen)


@fx
def test_the_order_record_has_the_ten_fields_of_the_appendix(exchange):
    exchange.client("BETA.MM").sell("USDJPY", 2, 150)
    exchange.client().buy("USDJPY", 5, 151, account="customer", id="a")
    terms = {"instrument": "USDJPY", "side": "sell", "qty": 500, "price": 150}
    exchange.client("GAMMA.1").clearing("block", id="k", counterparty="ALPHA", **terms)
    exchange.client().clearing("accept", id="k", counterparty="GAMMA", account="customer")
    exchange.move_clock("2026-12-22T03:00")
    exchange.client().sell("USDJPY", 1, trigger=140, tif="gtc")
    fields = "event instrument side price trigger qty number account block tif type"
    rows = exchange.client().report("orders")
    assert [" ".join(str(row[name]) for name in fields.split()) for row in rows[1:]] == [
        "filled USDJPY buy 151.000 None 5 USD.2 customer False day ordinary",
        "taken_up USDJPY buy 150.000 None 500 None customer True None None",
        "accepted USDJPY sell None 140.000 1 USD.5 house False gtc ordinary",
    ]
    assert rows[-1]["time"].startswith("2026-12-22T03:00")


@pytest.mark.zaraba(venue="ose-2014")
def test_an_order_by_identification_code_is_given_up_with_the_order(exchange, connect):
    exchange.client("ALPHA.MASTER").clearing("register", counterparty="BETA")
    fix = connect(exchange)
    listed = fix.ask("x", "320=r|559=0|55=JGB20-2703")
    assert "code=162030002" in listed.get(58)
    entered = fix.order("a", "162030002 buy 1 150", "453=1|448=BETA|447=D|452=14")
    assert entered.get(55) == "JGB20-2703"
    exchange.client("GAMMA.1").sell("JGB20-2703", 1)
    assert [notice.id for notice in exchange.client("BETA.1").notices()] == ["a"]


def test_a_breakers_timer_outlasts_a_restart_of_the_exchange(tmp_path):
    with Sandbox("ose-2014", data=tmp_path) as exchange:
        exchange.operator.admin("reference", instrument="NK225-2703", price=38000)
        exchange.client().buy("NK225-2703", 1, 41040)
        exchange.move_clock("09:00:30")
    with Sandbox("ose-2014", data=tmp_path) as exchange:
        for time, phase in [("09:01", "pre_open"), ("09:11", "continuous")]:
            exchange.move_clock(time)
            assert exchange.client().book("NK225M-2703").status.phase == phase
