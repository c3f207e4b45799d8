"""A login's own limits, and what a market maker's login is kept from."""

import pytest

from zaraba import Refused


def test_a_block_trade_is_held_to_the_logins_size_limit_and_contracts(exchange):
    own = exchange.add_trader("DELTA.1", contracts=["EY"], max_qty=150)
    terms = {"side": "buy", "price": 99, "counterparty": "BETA"}
    with pytest.raises(Refused, match=r"quantity: DELTA\.1 may order at most 150 lots at once"):
        own.clearing("block", id="large", instrument="EY-2703", qty=151, **terms)
    with pytest.raises(Refused, match=r"not_permitted: DELTA\.1 has no right to trade EL"):
        own.clearing("block", id="other", instrument="EL-2703", qty=150, **terms)
    own.clearing("block", id="fits", instrument="EY-2703", qty=150, **terms)
    assert [(p.instrument, p.long, p.short) for p in own.positions()] == [("EY-2703", 150, 150)]


@pytest.mark.zaraba(venue="tfx-fx")
def test_a_market_makers_reports_show_no_customers_rows(exchange):
    maker, broker = exchange.client("BETA.MM"), exchange.client("BETA.1")
    maker.sell("USDJPY", 2, 150)
    broker.buy("USDJPY", 2, 150, account="customer")
    exchange.move_clock("2026-12-22T07:00")
    for name in ("positions", "cash", "margin", "statement"):
        rows = broker.report(name, "2026-12")
        assert {row["account"] for row in rows} == {"customer", "house"}
        assert maker.report(name, "2026-12") == [row for row in rows if row["account"] == "house"]
    assert [(p.account, p.short) for p in maker.positions()] == [("house", 2)]


def test_without_market_making_a_market_makers_login_sees_what_a_trader_does(exchange):
    maker = exchange.add_trader("ALPHA.MM", "market_maker")
    exchange.client("ALPHA.1").buy("EY-2703", 2, 99, account="customer")
    exchange.client("BETA.1").sell("EY-2703", 2)
    assert [(p.member, p.account, p.long) for p in maker.positions()] == [("ALPHA", "customer", 2)]
