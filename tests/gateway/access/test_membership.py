"""Members retire and come back, and a change of rights reaches connections that are open."""

import pytest

from tests.files.admin_command import admin
from zaraba import Refused

__all__ = ["admin"]
ENDINGS = {
    "disabled": ("PATCH", "/traders/BETA.1", {"enabled": False}),
    "password": ("PUT", "/traders/BETA.1/password", {}),
    "retired": ("POST", "/members/BETA/retire"),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_idle_connections_end_with_their_login(exchange, connect, ending):
    fix = connect(exchange, "BETA.1")
    with exchange.client("BETA.1").stream() as stream:
        exchange.operator.request(*ENDINGS[ending])
        with pytest.raises(Refused, match="unauthorized"):
            stream.receive(20)
    assert "The login was disabled" in fix.receive().get(58)


def test_an_open_fix_session_is_held_to_new_limits_from_its_next_order(exchange, connect):
    fix = connect(exchange, "BETA.1")
    for change, words in [
        ({"max_qty": 4}, "at most 4 lots"),
        ({"contracts": ["EL"]}, "no right to trade EY"),
        ({"role": "clearing"}, "That is for the roles"),
    ]:
        exchange.operator.request("PATCH", "/traders/BETA.1", change)
        assert words in fix.order("a", "EY-2703 buy 5 99").get(58)


def test_idle_connections_gain_sight_of_a_new_client_at_once(exchange, connect):
    clearer = exchange.add_trader("BETA.BOOKS", "clearing")
    fix = connect(exchange, "BETA.BOOKS")
    with clearer.stream() as stream:
        exchange.operator.request("PATCH", "/members/GAMMA", {"clearing_member": "BETA"})
        exchange.client("GAMMA.1").buy("EY-2703", 1, 99, id="first")
        assert stream.receive(20).order.id == "first"
    assert fix.receive().get(11) == "first"


def test_a_member_retires_only_with_nothing_open_and_keeps_its_history(exchange, admin):
    alpha, beta = exchange.client("ALPHA.1"), exchange.client("BETA.1")
    assert "ALPHA clears for others: GAMMA" in admin("retire-member", "ALPHA")[2]
    assert "no operator" in admin("retire-member", "EXCHANGE")[2]
    beta.buy("EY-2703", 2, 99, id="old")
    alpha.sell("EY-2703", 1, 99)
    assert "1 resting order and 1 position" in admin("retire-member", "BETA")[2]
    beta.cancel("old")
    alpha.buy("EY-2703", 1, 99)
    beta.sell("EY-2703", 1, 99)
    exchange.add_trader("BETA.BOOKS", "clearing").clearing("offset", instrument="EY-2703", qty=1)
    assert admin("retire-member", "BETA")[0] == 0
    with pytest.raises(Refused, match="unauthorized"):
        beta.orders()
    assert ",old," in admin("audit", "--member", "BETA")[1]
    assert admin("reinstate-member", "BETA")[0] == 0
    assert beta.buy("EY-2703", 1, 99).order.status == "open"


def test_a_retired_member_cannot_be_named_but_can_be_paid_out(exchange, admin):
    exchange.operator.admin("collateral", member="BETA", amount=5)
    admin("retire-member", "BETA")
    for words in (
        "change-member GAMMA --clearing-member BETA",
        "add-trader BETA.9",
        "correct BETA EY-2703 buy 1 99 why",
    ):
        assert "BETA has retired" in admin(*words.split())[2]
    terms = {"id": "b", "instrument": "EY-2703", "side": "buy", "qty": 100, "price": 99}
    with pytest.raises(Refused, match="BETA has retired"):
        exchange.client().clearing("block", counterparty="BETA", **terms)
    exchange.operator.admin("collateral", member="BETA", amount=-5)


def test_a_client_cannot_come_back_to_a_clearer_that_has_retired(admin):
    assert [admin("retire-member", code)[0] for code in ("GAMMA", "ALPHA")] == [0, 0]
    assert "ALPHA has retired" in admin("reinstate-member", "GAMMA")[2]
    assert admin("change-member", "GAMMA", "--clearing-member", "BETA")[0] == 0
    assert admin("reinstate-member", "GAMMA")[0] == 0
