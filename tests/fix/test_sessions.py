"""FIX sessions over time: logons, lost connections, lost gateways and rude clients."""

import socket
import ssl
import threading
import time
from contextlib import suppress

import pytest
import trustme

from tests.fix.client import show, terms
from tests.harness import PLAIN
from tests.live import eventually
from zaraba import Sandbox
from zaraba.gateway.fix import acceptor, peer

PULLING = PLAIN + '[connections]\non_disconnect = "pull"'


@pytest.fixture
def pulling_venue(tmp_path):
    (tmp_path / "venue.toml").write_text(PULLING)
    return tmp_path / "venue.toml"


def logouts(exchange):
    return exchange.operator.request("GET", "/audit", kind="logout")


def test_a_wrong_logon_is_told_why_and_moves_no_number(exchange, connect):
    for trader, password in (("ALPHA.1", "wrong"), ("NOBODY", "wrong")):
        fix = connect(exchange, trader, log_on=False)
        assert fix.ask("A", f"98=0|108=30|141=Y|554={password}").get(58).startswith("unauthorized")
        assert fix.receive() is None
    first = connect(exchange)
    assert (
        connect(exchange, log_on=False).ask("A", f"98=0|108=30|141=Y|554={first.password}") is None
    )
    assert show(first.order("a", "EY-2703 buy 1 99.5"), 34, 150) == "34=2|150=0"


@pytest.mark.parametrize("reset", [False, True])
def test_fills_made_while_a_trader_was_away_reach_it_once(exchange, connect, reset):
    fix = connect(exchange)
    fix.order("a", "EY-2703 buy 5 99.5")
    fix.close()
    exchange.client("BETA.1").sell("EY-2703", 2)
    fix.connect().log_on(reset)
    assert show(fix.receive(), 34, 150, 32) == f"34={2 if reset else 4}|150=F|32=2"
    assert fix.order("b", "EY-2703 buy 1 99").get(150) == "0"
    fix.connect().log_on()
    assert fix.drain() == []


def test_a_trader_that_falls_far_behind_is_caught_up_from_the_audit_trail(
    exchange, connect, monkeypatch
):
    monkeypatch.setattr("zaraba.gateway.shards.listeners.MAX_WAITING_MESSAGES", 50)
    fix = connect(exchange)
    fix.socket.sendall(
        b"".join(fix.bytes_of("D", f"11={n}|{terms('EY-2703 buy 1 99')}") for n in range(2500))
    )
    assert [int(fix.receive().get(11)) for _ in range(2500)] == list(range(2500))
    fix.send("2", "7=2|16=0")
    assert [show(fix.receive(), 43, 11) for _ in range(2500)] == [
        f"43=Y|11={n}" for n in range(2500)
    ]


def test_after_kill_9_each_resent_request_has_exactly_one_answer(process, connect):
    fix = connect(process.start())
    requests = [("D", f"11=o{n}|{terms('EY-2703 buy 5 99')}") for n in range(600)]
    requests += [("G", f"11=r{n}|41=o{n}|{terms('EY-2703 buy 4 99')}") for n in range(600)]
    fix.socket.sendall(b"".join(fix.bytes_of(*request) for request in requests))
    answers = {int(m.get(34)): m for m in (fix.receive() for _ in range(100))}
    process.kill()
    process.start()
    fix.connect().log_on()
    fix.send("2", f"7={max(answers) + 1}|16=0")
    while len(answers) < len(requests):
        message = fix.receive()
        if message.type == "2":
            for number in range(int(message.get(7)), len(requests) + 2):
                fix.send(*requests[number - 2], number=number, again=True)
        elif message.type in "89":
            answers[int(message.get(34))] = message
    assert all(answers[int(m.get(34))].get(17) == m.get(17) for m in fix.drain() if m.type in "89")
    assert sorted(show(m, 150, 11) for m in answers.values()) == sorted(
        f"150={kind}|11={letter}{n}" for kind, letter in ("0o", "5r") for n in range(600)
    )


def test_a_disconnect_pulls_all_but_gtc_orders_and_they_can_be_retrieved(pulling_venue, connect):
    with Sandbox(pulling_venue) as exchange:
        fix, own = connect(exchange), exchange.client()
        fix.order("day", "F-2703 buy 1 99")
        fix.order("gtc", "F-2703 buy 1 99", "59=1")
        fix.close()
        assert [order.id for order in eventually(lambda: own.orders("pulled"))] == ["day"]
        assert [order.id for order in own.orders()] == ["gtc"]
        fix.connect().log_on()
        assert show(fix.receive(), 11, 150, 58) == "11=day|150=4|58=disconnected"
        fix.close()


def test_orders_are_pulled_when_the_gateway_itself_dies(process, pulling_venue, connect):
    connect(process.start(venue=pulling_venue)).order("day", "F-2703 buy 1 99")
    process.kill()
    with process.start(venue=pulling_venue).client() as own:
        assert (own.orders(), len(own.orders("pulled"))) == ([], 1)


@pytest.mark.parametrize("is_logged_on", [True, False])
def test_a_replacement_who_is_logged_on_takes_the_orders_over_with_their_priority(
    pulling_venue, connect, is_logged_on
):
    with Sandbox(pulling_venue) as exchange:
        exchange.client().request("PUT", "/me/replacement", {"trader": "ALPHA.MASTER"})
        fix, heir = connect(exchange), connect(exchange, "ALPHA.MASTER", log_on=is_logged_on)
        fix.order("a", "F-2703 buy 1 99")
        exchange.client("ALPHA.MASTER").buy("F-2703", 1, 99, id="a")
        assert fix.ask("5").type == "5"
        eventually(lambda: not exchange.client().orders())
        exchange.client("BETA.1").sell("F-2703", 1)
        (fill,) = exchange.client("ALPHA.MASTER").fills()
        assert (fill.trader, fill.id) == ("ALPHA.MASTER", "a~2" if is_logged_on else "a")
        heir.close()


def test_a_disabled_trader_is_logged_out(exchange, connect):
    fix = connect(exchange)
    exchange.operator.request("PATCH", "/traders/ALPHA.1", {"enabled": False})
    assert "disabled" in fix.receive().get(58)


@pytest.mark.parametrize(
    "data", [b"8=FIX.4.4\x019=999999999\x01", b"x" * 100_000], ids=["oversized", "endless"]
)
def test_an_oversized_or_endless_message_gets_a_logout_that_states_the_limit(
    exchange, connect, data
):
    fix = connect(exchange)
    fix.socket.sendall(data)
    assert "at most 16384 bytes" in fix.receive().get(58)
    assert fix.receive() is None


def test_silent_connections_make_way_for_a_trader(exchange, connect, monkeypatch):
    monkeypatch.setattr(acceptor, "MAX_WAITING_FOR_LOGON", 3)
    silent = [connect(exchange, log_on=False) for _ in range(5)]
    assert connect(exchange).order("a", "EY-2703 buy 1 99").get(150) == "0"
    assert silent[0].receive() is None


def test_a_client_that_never_reads_is_dropped_while_others_trade(exchange, connect, monkeypatch):
    monkeypatch.setattr(peer, "WRITE_SECONDS", 0.5)
    deaf, other = connect(exchange), connect(exchange, "BETA.1")
    deaf.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)

    def flood():
        with suppress(OSError):
            for _ in range(2000):
                deaf.send("1", f"112={'x' * 15_000}")

    flooding = threading.Thread(target=flood)
    flooding.start()
    assert other.order("a", "EY-2703 buy 1 99").get(150) == "0"
    assert "read nothing" in eventually(lambda: logouts(exchange))[0]["text"]
    flooding.join()


def test_a_flood_is_refused_order_by_order_but_a_cancel_always_passes(exchange, connect):
    exchange.operator.request("PATCH", "/traders/ALPHA.1", {"max_rate": 2})
    fix, started = connect(exchange), time.monotonic()
    answers = [fix.order(str(n), "EY-2703 buy 1 99").get(58).partition(":")[0] for n in range(30)]
    assert set(answers) == {"", "rate_limit"}
    assert 4 <= answers.count("") <= 5 + 2 * (time.monotonic() - started)
    assert fix.ask("F", "11=c|41=0|55=EY-2703").get(150) == "4"


def test_tls_serves_fix_and_http(process, tmp_path, connect):
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        tmp_path / "server.pem"
    )
    authority.configure_trust(context)
    fix = connect(process.start("--tls-cert", str(tmp_path / "server.pem")), log_on=False)
    fix.socket = context.wrap_socket(fix.socket, server_hostname="127.0.0.1")
    fix.log_on()
    fix.order("a", "EY-2703 buy 1 99")
    with process.client(tls=context) as own, own.stream("EY-2703") as stream:
        assert stream.receive(20).bids[0].qty == own.get_order("a").qty == 1
