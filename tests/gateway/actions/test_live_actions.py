"""Actions on a live market: retries, rights and combinations."""

import pytest

from zaraba import Refused, Sandbox
from zaraba.cli.main import main

EY = "EY-2703"
BLOCK = {"instrument": EY, "side": "buy", "qty": 100, "price": "99.500", "counterparty": "BETA"}


@pytest.fixture(scope="module")
def market():
    with Sandbox() as exchange:
        exchange.operator.admin("reference", instrument=EY, price="99.500")
        yield exchange


def reason_of(call, *words, **fields):
    with pytest.raises(Refused) as caught:
        call(*words, **fields)
    return caught.value.reason


def limited(market, name, **rights):
    market.add_trader(name)
    market.operator.request("PATCH", f"/traders/{name}", rights)
    return market.client(name)


def test_a_retry_gets_the_first_answer_and_another_request_is_refused(market):
    admin, paid = market.operator.admin, {"member": "ALPHA", "request_id": "pay-1"}
    first, second = (admin("collateral", amount=1000, **paid) for _ in range(2))
    assert (first, first.results) == (second, second.results)
    assert (first.is_repeat, second.is_repeat) == (False, True)
    assert reason_of(admin, "collateral", amount=2000, **paid) == "duplicate_id"


def test_a_partial_give_up_is_not_made_twice(market):
    market.client("ALPHA.MASTER").clearing("register", counterparty="GAMMA")
    market.client("BETA.1").sell(EY, 5, "99.500")
    alpha = market.client("ALPHA.1")
    alpha.buy(EY, 5, "99.500", id="part")
    answers = [
        alpha.clearing("give_up", id="part", counterparty="GAMMA", qty=2, request_id="g-1")
        for _ in range(2)
    ]
    assert [answer.is_repeat for answer in answers] == [False, True]
    assert len(market.client("GAMMA.1").notices()) == 1


def test_a_logins_rights_hold_for_what_it_accepts(market):
    market.client("ALPHA.1").clearing("block", id="big", **BLOCK)
    named = {"id": "big", "counterparty": "ALPHA"}
    small = limited(market, "BETA.SMALL", max_qty=1)
    other = limited(market, "BETA.OTHER", contracts=["EL"])
    none = limited(market, "BETA.NONE", contracts=[])
    reasons = [reason_of(login.clearing, "accept", **named) for login in (small, other, none)]
    assert reasons == ["quantity", "not_permitted", "not_permitted"]
    market.client("BETA.1").clearing("accept", **named)


def test_a_logins_rights_hold_for_each_leg(market):
    login = limited(market, "ALPHA.HELD", contracts=["EY"], max_qty=100)
    leg = {"id": "l", "instrument": "EY-2706", "side": "sell", "qty": 100, "price": "99.500"}
    for change, reason in (
        ({"qty": 101}, "quantity"),
        ({"instrument": "EYO-2703-C-99.250"}, "not_permitted"),
    ):
        assert reason_of(login.clearing, "block", id="c", legs=[leg | change], **BLOCK) == reason


def test_suspending_a_clearing_member_suspends_its_clients(market):
    for member in ({"code": "BANK"}, {"code": "FUND", "clearing_member": "BANK"}):
        market.operator.request("POST", "/members", member)
    fund = limited(market, "FUND.1")
    market.operator.admin("suspend", member="BANK")
    assert reason_of(fund.buy, EY, 1, "99.400") == "not_permitted"
    market.operator.admin("reinstate", member="BANK")
    fund.buy(EY, 1, "99.400")


def test_the_command_line_gives_up_a_trade_without_an_id(market, monkeypatch):
    market.add_trader("GAMMA.MASTER", "master")
    market.client("GAMMA.MASTER").clearing("register", counterparty="ALPHA")
    market.client("BETA.1").sell(EY, 1, "99.500")
    market.client("GAMMA.1").buy(EY, 1, "99.500")
    trade = market.client("GAMMA.1").fills()[0].trade
    monkeypatch.setenv("ZARABA_PASSWORD", market.passwords["GAMMA.1"])
    login = ["--url", market.url, "--login", "GAMMA.1"]
    assert main(["admin", *login, "give_up", "ALPHA", "--trade", trade, "--request-id", "t"]) == 0


def test_tfx_2012_takes_a_market_order_in_pre_open_only_as_on_open():
    with Sandbox("tfx-2012", "2026-12-21T08:35") as exchange:
        alpha = exchange.client("ALPHA.1")
        assert reason_of(alpha.buy, EY, 1) == "unsupported"
        assert reason_of(alpha.buy, EY, 1, "99.500", on_open=True) == "invalid"
        alpha.buy(EY, 1, on_open=True)
        assert len(alpha.orders()) == 1
