"""Whose orders a login may enter and cancel, at what rate, and what the audit trail says of it."""

import pytest

from zaraba import Refused

MONTH = "EY-2703"


def outcome(call, *arguments, **more):
    try:
        call(*arguments, **more)
    except Refused as refused:
        return refused.reason
    return "done"


def audited(exchange, trader, kind):
    entries = exchange.operator.request("GET", "/audit", trader=trader, kind=kind)
    return [(entry["instrument"], entry["id"], entry["text"]) for entry in entries]


def test_orders_and_actions_count_towards_a_logins_rate_and_cancels_do_not(exchange):
    trader, asker = (exchange.add_trader(f"DELTA.{n}", max_rate=1) for n in (1, 2))
    orders = [outcome(trader.buy, MONTH, 1, 99, id=f"a{n}") for n in range(20)]
    assert (orders[:2], set(orders)) == (["done", "done"], {"done", "rate_limit"})
    assert [trader.cancel(name).status for name in ("a0", "a1")] == ["cancelled"] * 2
    assert "rate_limit" in [outcome(asker.request_quote, MONTH, 100 + n) for n in range(20)]


def test_a_revision_is_held_to_a_logins_limits_and_a_cancel_is_not(exchange):
    own = exchange.add_trader("DELTA.1", max_qty=1)
    own.buy(MONTH, 1, 99, id="a")
    assert outcome(own.revise, "a", qty=2) == "quantity"
    assert own.revise("a", price=98).order.price == 98
    exchange.operator.request("PATCH", "/traders/DELTA.1", {"contracts": ["ON"]})
    assert outcome(own.revise, "a", price=97) == "not_permitted"
    assert own.cancel("a").status == "cancelled"


def test_a_master_pulls_by_member_trader_or_side_and_the_audit_trail_says_whose(exchange):
    own, master = exchange.client("ALPHA.1"), exchange.client("ALPHA.MASTER")
    for login in (own, master):
        login.buy(MONTH, 1, 98, id="bid")
        login.sell(MONTH, 1, 99, id="offer")
        login.buy("ON-2701", 1, 98, id="other")
    assert outcome(own.pull, member="ALPHA") == "not_permitted"
    assert outcome(master.pull, member="ALPHA", trader="ALPHA.1") == "invalid"
    assert outcome(master.pull, trader="ALPHA.9") == "invalid"
    assert master.pull(trader="ALPHA.1", instrument=MONTH, side="sell") == 1
    master.cancel("bid", trader="ALPHA.1")
    master.cancel("bid")
    assert master.pull(contract="EY") == 1
    assert master.pull(member="ALPHA") == 2
    assert audited(exchange, "ALPHA.MASTER", "action") == [
        (MONTH, "", "pull orders of ALPHA.1"),
        (MONTH, "bid", "cancel an order of ALPHA.1"),
        ("EY", "", "pull orders of ALPHA.MASTER"),
        ("", "", "pull orders of ALPHA"),
    ]


def test_the_operator_pulls_a_traders_orders_but_has_none_of_its_own(exchange):
    exchange.client().buy(MONTH, 1, 98)
    assert outcome(exchange.operator.pull) == "not_permitted"
    assert exchange.operator.pull(trader="ALPHA.1") == 1


def test_each_refusal_is_in_the_audit_trail_once(exchange):
    own = exchange.add_trader("DELTA.1", max_qty=5)
    order = {"id": "a", "instrument": MONTH, "side": "buy", "qty": 6, "price": 99}
    own.buy(MONTH, 5, 99, id="a")
    assert outcome(own.buy, MONTH, 6, 99, id="large") == "quantity"
    assert outcome(own.batch, "new", [order]) == "quantity"
    assert outcome(own.pull, trader="ALPHA.1") == "not_permitted"
    assert outcome(own.buy, MONTH, 5, 99, id="a") == "duplicate_id"
    too_large = "refused, quantity: DELTA.1 may order at most 5 lots at once."
    entries = audited(exchange, "DELTA.1", "rejected")
    (by_shard,) = [entry for entry in entries if "duplicate_id" in entry[2]]
    assert [entry for entry in entries if entry != by_shard] == [
        (MONTH, "large", f"new {too_large}"),
        ("", "", f"new batch {too_large}"),
        ("", "", "pull refused, not_permitted: DELTA.1 may not pull another's orders."),
    ]
    assert by_shard[1] == "a"


def test_a_desk_or_its_clearing_login_gives_up_a_fill_and_the_carriers_traders_hear(exchange):
    exchange.client("ALPHA.MASTER").clearing("register", counterparty="BETA")
    own, colleague = exchange.client("ALPHA.1"), exchange.add_trader("ALPHA.2")
    own.buy(MONTH, 2, 99, id="a")
    exchange.client("GAMMA.1").sell(MONTH, 2)
    terms = {"id": "a", "counterparty": "BETA", "qty": 1}
    assert outcome(colleague.clearing, "give_up", **terms) == "unknown_order"
    with exchange.client("BETA.1").stream() as stream:
        for login in ("ALPHA.1", "ALPHA.CLEARING"):
            exchange.client(login).clearing("give_up", **terms)
            assert stream.receive(20).notice.id == "a"


@pytest.mark.zaraba(venue="tfx-fx")
def test_under_market_making_a_maker_does_no_brokers_business(exchange):
    maker = exchange.client("BETA.MM")
    block = {"instrument": "USDJPY", "side": "buy", "qty": 500, "price": 150}
    assert maker.buy("USDJPY", 1, 149).order.type == "mm"
    assert outcome(maker.buy, "USDJPY", 1, 149, type="loss_cut") == "not_permitted"
    assert outcome(maker.clearing, "block", id="a", account="customer", **block) == "not_permitted"
    assert outcome(maker.clearing, "block", id="b", counterparty="ALPHA", **block) == "done"
    broker = exchange.client("BETA.1")
    terms = {"id": "c", "account": "customer", "counterparty": "ALPHA", **block}
    assert outcome(broker.clearing, "block", **terms) == "done"
    assert outcome(broker.buy, "USDJPY", 1, 149, type="mm") == "not_permitted"


@pytest.mark.zaraba(venue="tfx-fx")
def test_under_market_making_a_master_trades_only_if_its_member_has_no_maker(exchange):
    master = exchange.add_trader("DELTA.MASTER", "master")
    assert master.buy("USDJPY", 1, 149).order.type == "ordinary"
    exchange.add_trader("DELTA.MM", "market_maker")
    assert outcome(master.buy, "USDJPY", 1, 149) == "not_permitted"


def test_without_market_making_a_maker_and_its_master_trade_as_others_do(exchange):
    maker = exchange.add_trader("ALPHA.MM", "market_maker")
    for login in (maker, exchange.client("ALPHA.MASTER")):
        assert login.buy(MONTH, 1, 99, account="customer").order.type == "ordinary"
    block = {"instrument": MONTH, "side": "buy", "qty": 100, "price": 99, "counterparty": "BETA"}
    assert outcome(maker.clearing, "block", id="k", account="customer", **block) == "done"


def test_a_link_file_names_only_members_and_is_in_the_audit_trail(exchange):
    def load(seller):
        terms = {"date": "2026-12-18", "instrument": MONTH, "qty": "4", "price": "99"}
        rows = [terms | {"member": m, "side": s} for m, s in [("ALPHA", "buy"), (seller, "sell")]]
        return outcome(exchange.operator.request, "POST", "/admin/link", {"positions": rows})

    assert (load("BETTA"), load("BETA")) == ("invalid", "done")
    entries = audited(exchange, "EXCHANGE.OPERATOR", "action")
    assert len([text for *_, text in entries if text.startswith("link: ")]) == 1
