"""Trading over FIX, against a running exchange."""

import pytest

from tests.fix.client import show, terms
from zaraba.files.venues import venue_text

SPREAD_LEGS = "555=2|600=EY-2703|623=1|624=1|600=EY-2706|623=1|624=2"


def test_an_order_is_acknowledged_filled_replaced_by_its_total_and_cancelled(exchange, connect):
    fix, other = connect(exchange), exchange.client("BETA.1")
    state = 150, 39, 11, 41, 38, 151, 14, 6
    assert (
        show(fix.order("a", "EY-2703 buy 10 99.5"), *state, 44)
        == "150=0|39=0|11=a|38=10|151=10|14=0|6=0|44=99.500"
    )
    other.sell("EY-2703", 4)
    assert (
        show(fix.receive(), *state, 32, 31, 851)
        == "150=F|39=1|11=a|38=10|151=6|14=4|6=99.500|32=4|31=99.500|851=1"
    )
    replaced = fix.ask("G", f"11=b|41=a|{terms('EY-2703 buy 7 99.505')}")
    assert show(replaced, *state) == "150=5|39=1|11=b|41=a|38=7|151=3|14=4|6=99.500"
    other.sell("EY-2703", 2)
    assert show(fix.receive(), 11, 6) == "11=b|6=99.5016667"
    assert (
        show(fix.ask("F", "11=c|41=b|55=EY-2703|54=1"), 150, 11, 41, 151, 14)
        == "150=4|11=c|41=b|151=0|14=6"
    )
    assert (
        show(fix.ask("H", "11=b|55=EY-2703|54=1|790=q"), 150, 39, 14, 790)
        == "150=I|39=4|14=6|790=q"
    )


def test_requests_sent_without_waiting_each_get_one_final_answer_in_order(exchange, connect):
    fix = connect(exchange)
    requests = [
        ("D", f"11=1|{terms('EY-2703 buy 5 99.5')}"),
        ("G", f"11=2|41=1|{terms('EY-2703 buy 4 99.5')}"),
        ("G", f"11=3|41=2|{terms('EY-2703 buy 9 99.5')}"),
        ("G", f"11=1|41=2|{terms('EY-2703 buy 3 99.5')}"),
        ("F", "11=4|41=1|55=EY-2703"),
        ("F", "11=5|41=2|55=EY-2703"),
    ]
    fix.socket.sendall(b"".join(fix.bytes_of(*request) for request in requests))
    assert [show(fix.receive(), 35, 11, 150, 434, 102) for _ in requests] == [
        *("35=8|11=1|150=0", "35=8|11=2|150=5", "35=9|11=3|434=2|102=99"),
        *("35=9|11=1|434=2|102=6", "35=9|11=4|434=1|102=1", "35=8|11=5|150=4"),
    ]
    assert fix.drain() == []


def test_each_refusal_has_its_code_and_reason(exchange, connect):
    fix = connect(exchange)
    refusals = {
        ("EY-2612 buy 1 99.5", ""): "1 unknown_instrument",
        ("EY-2703 buy 1 99.501", ""): "99 tick",
        ("EY-2703 buy 0 99.5", ""): "13 quantity",
        ("EY-2703 buy 1 99.5", "59=3"): "11 unsupported",
        ("EY-2703 buy 1 99.5", "111=1"): "11 unsupported",
        ("EY-2703 buy 1", "59=2"): "11 unsupported",
        ("EY-2703 buy 1", "44=99.5"): "99 invalid",
    }
    answers = {order: fix.order("x", *order) for order in refusals}
    assert {
        o: f"{m.get(103)} {m.get(58).partition(':')[0]}" for o, m in answers.items()
    } == refusals
    assert {show(answer, 150, 39, 11) for answer in answers.values()} == {"150=8|39=8|11=x"}


def test_a_replace_cannot_change_the_side_or_go_below_what_is_filled(exchange, connect):
    fix = connect(exchange)
    fix.order("a", "EY-2703 buy 5 99.5")
    exchange.client("BETA.1").sell("EY-2703", 3)
    fix.receive()
    for words, reason in (("sell 5", "unsupported"), ("buy 3", "quantity")):
        answer = fix.ask("G", f"11=b|41=a|{terms(f'EY-2703 {words} 99.5')}")
        assert (show(answer, 35, 39), answer.get(58).partition(":")[0]) == ("35=9|39=1", reason)


def test_modifiers_and_accounts_come_back_as_they_were_sent(exchange, connect):
    fix = connect(exchange)
    sent = {
        "59=1|581=1": "59=1|1=customer",
        "59=6|432=20270104": "59=6|432=20270104|1=house",
        "386=1|336=GIS|1=x": "59=0|336=GIS|1=house",
    }
    assert {
        m: show(fix.order(str(n), "EY-2703 buy 1 99.5", m), 59, 432, 336, 1)
        for n, m in enumerate(sent)
    } == sent
    exchange.move_clock("15:30")
    assert show(fix.receive(), 11, 150, 58) == "11=2|150=C|58=session_end"


@pytest.mark.zaraba(start="2026-12-21T08:40")
def test_an_on_open_order_that_becomes_a_limit_order_is_restated(exchange, connect):
    fix, other = connect(exchange), exchange.client("BETA.1")
    fix.order("m", "EY-2703 buy 5", "59=2")
    other.buy("EY-2703", 1, "99.5")
    other.sell("EY-2703", 1, "99.5")
    exchange.move_clock("08:45")
    assert show(fix.receive(), 150, 40, 44) == "150=D|40=2|44=99.500"


def test_a_multileg_order_is_filled_with_its_legs(exchange, connect):
    fix, other = connect(exchange), exchange.client("BETA.1")
    other.sell("EY-2703", 5, "99.5")
    other.buy("EY-2706", 5, "99.45")
    assert (
        fix.ask("AB", f"11=k|55=[N/A]|54=1|38=2|40=2|44=0.05|{SPREAD_LEGS}").get(55)
        == "EY:calendar:2703/2706"
    )
    assert (
        show(fix.receive(), 442, 31, 600, 624, 637)
        == "442=3|31=0.050|600=EY-2703|600=EY-2706|624=1|624=2|637=99.500|637=99.450"
    )
    both_bought = fix.ask("AB", f"11=x|54=1|38=2|40=1|{SPREAD_LEGS.replace('624=2', '624=1')}")
    assert show(both_bought, 150, 103) == "150=8|103=1"


def test_mass_cancel_and_mass_status(exchange, connect):
    fix = connect(exchange)
    for order_id, words in {
        "call": "EYO-2703-C-99.500 buy 1 0.01",
        "put": "EYO-2703-P-99.500 buy 1 0.01",
        "on": "ON-2701 buy 1 99",
    }.items():
        fix.order(order_id, words)
    assert show(fix.ask("q", "11=m|530=1|55=EYO|201=1"), 35, 531) == "35=r|531=1"
    assert show(fix.receive(), 11, 150, 58) == "11=call|150=4|58=mass_cancel"
    assert show(fix.ask("q", "11=n|530=1|55=NOPE"), 531, 532) == "531=0|532=1"
    fix.send("AF", "584=s|585=7")
    assert [show(m, 11, 911, 912) for m in fix.drain()] == [
        "11=put|911=2|912=N",
        "11=on|911=2|912=Y",
    ]


def test_drop_copy_follows_the_role_and_never_names_a_counterparty(exchange, connect):
    viewers = [
        "ALPHA.MASTER",
        "ALPHA.CLEARING",
        "BETA.CLEARING",
        "EXCHANGE.SURVEILLANCE",
        "BETA.MM",
    ]
    sessions = {name: connect(exchange, name) for name in viewers}
    exchange.client("ALPHA.1").buy("EY-2703", 2, "99.5")
    exchange.client("GAMMA.1").sell("EY-2703", 1)
    exchange.client("BETA.1").sell("EY-2703", 1)
    copies = {name: session.drain() + session.drain() for name, session in sessions.items()}
    assert {name: {m.all(448)[1] for m in found} for name, found in copies.items()} == {
        "ALPHA.MASTER": {"ALPHA.1"},
        "ALPHA.CLEARING": {"ALPHA.1", "GAMMA.1"},
        "BETA.CLEARING": {"BETA.1"},
        "EXCHANGE.SURVEILLANCE": {"ALPHA.1", "GAMMA.1", "BETA.1"},
        "BETA.MM": set(),
    }
    assert {m.get(797) for found in copies.values() for m in found} == {"Y"}
    assert not any("BETA" in value for m in copies["ALPHA.MASTER"] for _, value in m.fields)
    assert (
        sessions["ALPHA.CLEARING"].order("x", "EY-2703 buy 1").get(58).startswith("not_permitted")
    )


def test_reference_data_and_trading_status(exchange, connect):
    fix = connect(exchange)
    fix.send("x", "320=l|559=0|55=EY")
    parts = fix.drain()
    assert (sum(len(m.all(55)) for m in parts), parts[-1].get(893)) == (22 + 231, "Y")
    assert show(fix.ask("e", "324=s|55=EY-2703|263=1"), 35, 326) == "35=f|326=17"
    assert show(fix.ask("g", "335=t|336=EY|263=1"), 35, 625, 340) == "35=h|625=morning|340=2"
    exchange.move_clock("11:30")
    assert {show(fix.receive(), 35, 326, 340) for _ in range(2)} == {"35=f|326=2", "35=h|340=1"}
    assert show(fix.ask("V", "262=m|263=1|264=0|146=1|55=EY-2612"), 35, 281) == "35=Y|281=0"
    assert show(fix.ask("6", "23=q"), 35, 380) == "35=j|380=3"


def test_a_request_sent_before_the_last_is_answered_sees_its_order(exchange, connect):
    fix = connect(exchange)
    requests = [
        ("D", f"11=a|{terms('EY-2703 buy 1 99.4')}"),
        ("H", "11=a|55=EY-2703"),
        ("D", f"11=b|{terms('EY-2703 buy 1 99.4')}"),
        ("G", f"11=c|41=b|{terms('EY-2703 sell 1 99.6')}"),
        ("AB", f"11=k|55=[N/A]|54=1|38=2|40=2|44=0.05|{SPREAD_LEGS}"),
        ("F", "11=d|41=k|55=[N/A]"),
    ]
    fix.socket.sendall(b"".join(fix.bytes_of(*request) for request in requests))
    assert [show(fix.receive(), 11, 150, 39) for _ in requests] == [
        *("11=a|150=0|39=0", "11=a|150=I|39=0", "11=b|150=0|39=0"),
        *("11=c|39=0", "11=k|150=0|39=0", "11=d|150=4|39=4"),
    ]


def test_fields_that_contradict_or_widen_a_request_are_refused(exchange, connect):
    fix = connect(exchange)
    fix.order("a", "EY-2703 buy 1 99.4")
    assert fix.ask("G", f"11=b|41=a|{terms('EY-2703 buy 1 99.4')}|1=customer").type == "9"
    assert (
        fix.ask("AB", f"11=k|55=EY:calendar:2709/2712|54=1|38=2|40=1|{SPREAD_LEGS}").get(150) == "8"
    )
    assert fix.ask("q", "11=q|530=1|55=EY|201=C").get(531) == "0"
    for selection in ("146=0", "146=1|55=EY|200=209903"):
        assert fix.ask("V", f"262=m|263=1|264=0|{selection}").type == "Y"
    assert show(fix.ask("V", "262=m|263=1|264=0|146=1|55=EYO"), 35, 268) == "35=W|268=0"


def test_a_subscriber_to_every_book_hears_of_a_new_contract(exchange, connect):
    fix = connect(exchange)
    fix.send("V", "262=m|263=1|264=1|146=1|55=*")
    fix.drain()
    added = '[contracts.N]\nkind = "future"\ntick = 0.1\nmultiplier = 1\nmonths = ["2703"]'
    exchange.operator.request("PUT", "/admin/venue", {"text": venue_text("tfx-2014") + added})
    assert show(fix.receive(), 35, 55) == "35=W|55=N-2703"
