"""Customers' codes over FIX."""

from tests.fix.client import show, terms
from tests.live import gateway_of

BID = "EY-2703 buy 5 99.5"


def test_account_is_a_code_only_on_an_order_marked_as_a_customers(exchange, connect):
    fix = connect(exchange)
    echoes = {
        "1=K1|581=1": "1=K1|581=1",
        "1=K2|528=A": "1=K2|581=1",
        "1=ACC-123": "1=house",
        "1=customer|581=1": "1=customer",
        "528=A": "1=customer",
    }
    for n, (sent, echoed) in enumerate(echoes.items()):
        assert show(fix.ask("D", f"11={n}|{terms(BID)}|{sent}"), 1, 581) == echoed


def test_a_code_is_kept_through_a_replace_a_fill_and_a_resend(exchange, connect):
    fix = connect(exchange)
    first = fix.ask("D", f"11=a|{terms(BID)}|1=K1|581=1")
    assert show(fix.ask("G", f"11=b|41=a|{terms(BID)}|1=K2|581=1"), 35, 1) == "35=9|1=K1"
    assert show(fix.ask("G", f"11=c|41=a|{terms(BID)}|1=K1"), 150, 1) == "150=5|1=K1"
    exchange.client("BETA.1").sell("EY-2703", 1)
    assert show(fix.receive(), 150, 1, 581) == "150=F|1=K1|581=1"
    number = show(first, 34).removeprefix("34=")
    assert show(fix.ask("2", f"7={number}|16={number}"), 43, 1, 581) == "43=Y|1=K1|581=1"


def test_a_give_ups_notices_have_only_their_readers_code(exchange, connect):
    exchange.client("ALPHA.MASTER").clearing("register", counterparty="BETA")
    exchange.client("ALPHA.1").buy("EY-2703", 5, 99, id="a", customer="MINE")
    exchange.client("GAMMA.1").sell("EY-2703", 5)
    sender, carrier = connect(exchange), connect(exchange, "BETA.1")
    exchange.client("ALPHA.1").clearing("give_up", id="a", counterparty="BETA")
    exchange.client("BETA.1").clearing("accept", id="a", counterparty="ALPHA", customer="THEIRS")
    assert [show(sender.receive(), 856, 1) for _ in "12"] == ["856=1|1=MINE", "856=2|1=MINE"]
    assert [show(carrier.receive(), 856, 1) for _ in "12"] == ["856=1", "856=2|1=THEIRS"]


def test_a_limit_and_a_closed_account_have_their_codes(exchange, connect):
    fix = connect(exchange)
    exchange.operator.admin("position_limit", member="ALPHA", instrument="EY", qty=5)
    fix.ask("D", f"11=a|{terms(BID)}|1=K1|581=1")
    assert show(fix.ask("D", f"11=b|{terms(BID)}"), 150, 103) == "150=8|103=3"
    exchange.client("ALPHA.MASTER").clearing("close_account", customer="K1")
    assert show(fix.receive(), 150, 1, 58) == "150=4|1=K1|58=account_closed"


def test_a_code_goes_to_the_omnibus_account_until_an_upgrade_is_finished(exchange, connect):
    gateway_of(exchange).set_upgraded(False)
    answer = connect(exchange).ask("D", f"11=a|{terms(BID)}|1=K1|581=1")
    assert show(answer, 150, 1) == "150=0|1=customer"
