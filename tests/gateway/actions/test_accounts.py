"""Customers' codes, accounts and limits on a running exchange."""

from decimal import Decimal

import pytest

from tests.harness import PLAIN
from tests.live import eventually, gateway_of
from zaraba import Refused, Sandbox
from zaraba.gateway.actions.standing import with_entry
from zaraba.gateway.shards.follower import ShardView
from zaraba.gateway.shards.listeners import Listeners
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.snapshots import Snapshot


def limits(client):
    return [
        f"{x.member}/{x.customer} {x.set_by} {x.amount} {x.used} {x.left}" for x in client.limits()
    ]


def test_a_code_stays_on_the_order_its_fill_its_position_and_its_records(exchange):
    alpha, beta = exchange.client("ALPHA.1"), exchange.client("BETA.1")
    with alpha.stream() as stream:
        order = alpha.buy("EY-2703", 5, "99.5", id="a", customer="=K1").order
        assert (order.account, order.customer) == ("customer", "=K1")
        assert stream.receive(20).order.customer == "=K1"
    beta.sell("EY-2703", 5)
    beta.buy("EY-2703", 1, "99.6")
    exchange.client("GAMMA.1").sell("EY-2703", 1)
    assert [alpha.get_order("a").customer, alpha.fills()[0].customer] == ["=K1", "=K1"]
    (held,) = alpha.positions()
    assert (held.customer, held.average_price, held.currency) == ("=K1", Decimal("99.5"), "JPY")
    assert (held.realised, held.unrealised) == (0, 5 * 25_000)
    assert ["=K1" in row["text"] for row in alpha.request("GET", "/audit", id="a")] == [True, True]
    assert "".join(alpha.download("/reports/orders", format="csv")).count(",'=K1\n") == 2
    with pytest.raises(Refused, match="invalid: The house account has no customer"):
        alpha.buy("EY-2703", 1, 99, account="house", customer="K1")


def test_profit_at_the_last_trade_is_exact_though_the_average_is_rounded(exchange):
    alpha, beta = exchange.client("ALPHA.1"), exchange.client("BETA.1")
    for lots, price in ((1000, "99.5"), (2000, "99.505"), (4000, "99.52")):
        exchange.operator.admin("intraday")
        alpha.buy("EY-2703", lots, price)
        beta.sell("EY-2703", lots)
    assert alpha.positions()[0].unrealised == (1000 * 20 + 2000 * 15) * 250


def test_each_side_of_a_give_up_sees_only_its_own_customer(exchange):
    sender, carrier = exchange.client("ALPHA.MASTER"), exchange.client("BETA.CLEARING")
    sender.clearing("register", counterparty="BETA")
    exchange.client("ALPHA.1").buy("EY-2703", 5, 99, id="a", customer="MINE", give_up="BETA")
    exchange.client("GAMMA.1").sell("EY-2703", 5)
    assert [sender.notices()[0].customer, carrier.notices()[0].customer] == ["MINE", ""]
    carrier.clearing("accept", id="a", counterparty="ALPHA", customer="THEIRS")
    for path in ("/audit", "/reports/orders"):
        seen = ["".join(client.download(path)) for client in (sender, carrier)]
        assert [("MINE" in text, "THEIRS" in text) for text in seen] == [
            (True, False),
            (False, True),
        ]


def test_a_limit_is_set_only_by_those_with_the_right_and_listed_with_its_use(exchange):
    clearer, gamma = exchange.client("ALPHA.MASTER"), exchange.add_trader("GAMMA.M", "master")
    terms = {"member": "GAMMA", "instrument": "EY"}
    for outsider in (gamma, exchange.client("BETA.CLEARING"), exchange.client("ALPHA.1")):
        with pytest.raises(Refused, match="not_permitted"):
            outsider.admin("position_limit", qty=1, **terms)
    assert exchange.operator.limits() == []
    exchange.operator.admin("position_limit", qty=20, **terms)
    clearer.admin("position_limit", qty=10, **terms)
    gamma.admin("position_limit", qty=4, customer="K1", **terms)
    gamma.buy("EY-2703", 3, 99, customer="K1")
    with pytest.raises(Refused, match="credit_limit"):
        gamma.buy("EY-2703", 2, 99, customer="K1")
    all_three = [
        "GAMMA/ clearing_member 10 3 7",
        "GAMMA/ exchange 20 3 17",
        "GAMMA/K1 member 4 3 1",
    ]
    assert limits(gamma) == limits(clearer) == limits(exchange.operator) == all_three
    assert exchange.client("BETA.CLEARING").limits() == exchange.client("ALPHA.1").limits() == []
    assert [row["amount"] for row in gamma.request("GET", "/limits", offset=1, limit=1)] == ["20"]
    clearer.admin("position_limit", qty="none", **terms)
    assert limits(gamma) == all_three[1:]

    gamma.clearing("open_account", customer="K1")
    view, copy = gateway_of(exchange).market.views["EY"], ShardView("EY", Listeners())
    copy.restore(SNAPSHOTS.decode(SNAPSHOTS.encode(Snapshot([], None, view.save()))).state)
    assert (copy.limits, copy.accounts) == (view.limits, view.accounts)
    assert (len(copy.limits), len(copy.accounts)) == (2, 1)


def test_limits_cannot_be_measured_without_pause(exchange, monkeypatch):
    monkeypatch.setattr("zaraba.gateway.http.accounts.MEASURES_A_SECOND", 1)
    exchange.operator.admin("credit", member="BETA", amount=1, instrument="EY")
    assert len(exchange.operator.limits()) == 1
    with pytest.raises(Refused, match="rate_limit"):
        [exchange.operator.limits() for _ in range(100)]


def test_a_market_makers_login_sees_no_customers_account_or_limit():
    with Sandbox("tfx-fx") as exchange:
        office, maker = exchange.client("BETA.CLEARING"), exchange.client("BETA.MM")
        office.clearing("auto_offset", value="on")
        office.clearing("open_account", customer="K1")
        office.admin("position_limit", member="BETA", instrument="USDJPY", qty=0, customer="K1")
        assert [(a.customer, a.is_open, a.auto_offset) for a in office.accounts()] == [
            ("K1", True, False),
            ("", None, True),
        ]
        assert ([a.account for a in maker.accounts()], maker.limits()) == (["house"], [])
        assert len(office.limits()) == 1


def test_a_clearer_suspends_its_member_but_cannot_undo_the_operator(exchange):
    clearer, gamma = exchange.client("ALPHA.CLEARING"), exchange.client("GAMMA.1")
    clearer.admin("suspend", member="GAMMA")
    with pytest.raises(Refused, match="not_permitted"):
        gamma.buy("EY-2703", 1, 99)
    clearer.admin("reinstate", member="GAMMA")
    gamma.buy("EY-2703", 1, 99)
    exchange.operator.admin("suspend", member="GAMMA")
    assert "until the operator" in clearer.admin("reinstate", member="GAMMA")


def test_a_port_counts_the_lots_of_every_shard(exchange):
    for symbol, lots in (("EY-2703", 2), ("EL-2703", 3)):
        exchange.client("BETA.1").buy(symbol, lots, 99, customer="K1")
        exchange.client("GAMMA.1").sell(symbol, lots, 99)
    exchange.operator.admin("suspend", member="BETA")
    body = {"member": "BETA", "counterparty": "ALPHA"}
    assert exchange.operator.request("POST", "/admin/port", body)["qty"] == "5"


def test_a_port_that_one_shard_refuses_moves_no_money_in_another(exchange):
    admin, code = exchange.operator.admin, "K" * 64
    admin("collateral", member="BETA", amount=900_000, customer=code)
    exchange.client("BETA.1").buy("EL-2703", 3, 99, customer=code)
    exchange.client("ALPHA.1").sell("EL-2703", 3, 99)
    admin("credit", member="GAMMA", amount=1, instrument="EL")
    admin("suspend", member="BETA")
    with pytest.raises(Refused, match="credit limit"):
        admin("port", member="BETA", counterparty="GAMMA")
    assert "with 3 lots" in admin("port", member="BETA", counterparty="ALPHA")
    rows = exchange.operator.request("GET", "/reports/margin?member=ALPHA")
    assert [(len(r["customer"]), r["balance"]) for r in rows if r["customer"]] == [(64, "900000")]


def test_a_transfer_far_from_the_last_price_needs_a_reason(exchange):
    exchange.client("BETA.1").buy("EY-2703", 3, 99)
    exchange.client("GAMMA.1").sell("EY-2703", 3, 99)
    exchange.operator.admin("suspend", member="BETA")
    fields = {"member": "BETA", "counterparty": "ALPHA", "instrument": "EY-2703", "price": "9.9"}
    with pytest.raises(Refused, match="half away"):
        exchange.operator.admin("transfer", **fields)
    assert "3 lots" in exchange.operator.admin("transfer", reason="auctioned", **fields)


def test_a_suspension_follows_a_change_of_clearing_member(exchange):
    exchange.operator.admin("suspend", member="BETA")
    exchange.operator.request("PATCH", "/members/GAMMA", {"clearing_member": "BETA"})
    with pytest.raises(Refused, match="suspended"):
        exchange.client("GAMMA.1").buy("EY-2703", 1, 99)
    exchange.operator.request("PATCH", "/members/GAMMA", {"clearing_member": "GAMMA"})
    assert exchange.client("GAMMA.1").buy("EY-2703", 1, 99).order


def test_nothing_new_is_sent_during_an_upgrade(exchange):
    gateway_of(exchange).set_upgraded(False)
    office, operator = exchange.client("ALPHA.CLEARING"), exchange.operator
    text = gateway_of(exchange).market.venue.name
    venue = PLAIN.replace("plain", text) + "[clearing]\nconfidence = 95\n"
    rows = [
        {"line": 2, "scenario": "d", "contract": c.code, "price_percent": 1}
        for c in gateway_of(exchange).market.venue.contracts.values()
        if c.kind == "future"
    ]
    for attempt in (
        lambda: exchange.client("ALPHA.1").buy("EY-2703", 1, 99, customer="K1"),
        lambda: operator.admin("collateral", member="BETA", amount=1, customer="K1"),
        lambda: operator.admin("credit", member="BETA", amount=1, instrument="EY"),
        lambda: operator.admin("port", member="BETA", counterparty="ALPHA"),
        lambda: office.clearing("auto_offset", value="on"),
        lambda: office.admin("suspend", member="GAMMA"),
        lambda: operator.request("POST", "/admin/load-scenarios", {"rows": rows}),
        lambda: operator.request("PUT", "/admin/venue", {"text": venue}),
    ):
        with pytest.raises(Refused, match="Finish the upgrade first"):
            attempt()


def test_shards_are_told_who_clears_for_whom_where_the_venue_needs_it(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text(PLAIN + '[clearing]\noverdue_call = "restrict_clearing_member"\n')
    with Sandbox(str(path)) as exchange:
        view = gateway_of(exchange).market.views["F"]
        exchange.operator.request("PATCH", "/members/GAMMA", {"clearing_member": "BETA"})
        eventually(
            lambda: ("GAMMA", "BETA") in [(c.member, c.clearing_member) for c in view.clearers]
        )


def test_simulated_members_are_set_to_offset_once(process):
    for _ in range(2):
        with process.start("--simulate").client("EXCHANGE.OPERATOR") as operator:
            accounts = operator.accounts()
            actions = operator.request("GET", "/audit", kind="action")
        process.child.terminate()
        process.child.wait()
        process.kill()
    assert {a.customer for a in accounts if a.auto_offset} == {"", "K1", "K2", "K3"}
    assert sum("auto_offset" in row["text"] for row in actions) == len(accounts)


def test_the_standing_list_keeps_an_accounts_latest_use_of_each_action():
    kept, own = [], {"trader": "A.1", "customer": "K1"}
    for value in ("on", "off") * 50:
        for action in ("open_account", "close_account"):
            kept = with_entry(kept, action, own, False)
        kept = with_entry(kept, "auto_offset", own | {"value": value}, False)
    kept = with_entry(kept, "auto_offset", own | {"value": "on", "request_id": "old"}, True)
    kept = with_entry(kept, "open_account", own | {"trader": "B.1"}, False)
    assert [(name, fields["trader"], fields.get("value")) for name, fields in kept] == [
        ("auto_offset", "A.1", "off"),
        ("open_account", "A.1", None),
        ("close_account", "A.1", None),
        ("open_account", "B.1", None),
    ]
