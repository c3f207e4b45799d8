"""The Python client behind a proxy that loses the exchange's answers."""

import json
import socket
import threading
from collections import deque
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from zaraba import Client, Refused, Sandbox

EY = "EY-2703"
JSON = {"content-type": "application/json"}
DROP, STALL = "drop", "stall"


def refusal(status, reason, **more):
    return status, JSON, json.dumps({"reason": reason, "message": "Why.", **more})


TIMEOUT = 504, {"content-type": "text/html"}, "<h1>Gateway Timeout</h1>"
LOSSES = {
    "504": TIMEOUT,
    "plain 503": (503, {}, "Service Unavailable"),
    "proxy's 408": (408, {}, ""),
    "proxy's JSON": refusal(503, "ServiceUnavailable"),
    "proxy's JSON 429": refusal(429, "TooManyRequests"),
    "504 that says unavailable": refusal(504, "unavailable"),
    "JSON list": (502, JSON, '["reason"]'),
    "broken JSON": (502, JSON, "{"),
    "redirect": (302, {"location": "/login"}, ""),
    "200 page": (200, {}, "<html>"),
    "200 of another shape": (200, JSON, "{}"),
    "cut body": (201, {"content-length": "500"}, '{"order"'),
    "bad gzip": (201, {"content-encoding": "gzip"}, "{}"),
    "dropped": DROP,
}


class Forwarder(BaseHTTPRequestHandler):
    def forward(self):
        proxy = self.server
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        if proxy.instead:
            answer = proxy.instead.popleft()
        else:
            real = proxy.upstream.request(
                self.command, self.path, content=body, headers=dict(self.headers)
            )
            lost = proxy.after.popleft() if proxy.after else None
            answer = lost or (real.status_code, JSON, real.text)
        if answer == STALL:
            proxy.stalled.set()
            self.rfile.read(1)  # This returns once the client has given up.
        elif answer != DROP:
            status, headers, text = answer
            self.send_response_only(status)
            for name, value in ({"content-length": len(text.encode())} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(text.encode())

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = forward  # noqa: N815


@pytest.fixture(scope="module")
def sandbox():
    with Sandbox("tfx-2012") as sandbox:
        sandbox.operator.admin("reference", instrument=EY, price="99.500")
        yield sandbox


@pytest.fixture
def direct(sandbox):
    sandbox.client().pull()
    return sandbox.client()


@pytest.fixture
def proxy(sandbox):
    """It gives the answers in `after` once it has forwarded, and those in `instead` without."""
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Forwarder) as server,
        httpx.Client(base_url=sandbox.url, trust_env=False) as server.upstream,
    ):
        server.after, server.instead, server.stalled = deque(), deque(), threading.Event()
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


@pytest.fixture
def me(sandbox, proxy, direct):
    url = f"http://127.0.0.1:{proxy.server_port}"
    with Client(url, direct.trader, sandbox.passwords[direct.trader]) as client:
        yield client


def refused(call, *arguments, **more):
    with pytest.raises(Refused) as caught:
        call(*arguments, **more)
    return caught.value


def bid(client, qty=5, **more):
    return client.buy(EY, qty, "99.500", **more).order


@pytest.mark.parametrize("loss", LOSSES)
def test_a_lost_answer_is_an_unknown_outcome_and_a_retry_makes_no_second_order(
    loss, me, proxy, direct
):
    proxy.after.append(LOSSES[loss])
    first, second = refused(bid, me), refused(bid, me)
    assert (first.reason, first.void_after) == ("outcome_unknown", None)
    assert (second.reason, second.order_id) == ("duplicate_id", first.order_id)
    assert [order.id for order in direct.orders()] == [first.order_id]
    assert bid(me).id != first.order_id


def test_a_read_timeout_is_an_unknown_outcome_and_still_a_timeout(me, proxy, direct):
    proxy.after.append(STALL)
    me._http.timeout = httpx.Timeout(60, read=0.2)
    error = refused(bid, me)
    assert proxy.stalled.wait(30)
    assert isinstance(error, httpx.ReadTimeout)
    assert (error.reason, error.request.method) == ("outcome_unknown", "POST")
    assert [order.id for order in direct.orders()] == [error.order_id]


@pytest.mark.parametrize(
    ("loss", "kind"), [("dropped", httpx.RemoteProtocolError), ("200 page", ValueError)]
)
def test_an_unknown_outcome_is_also_the_error_that_caused_it(loss, kind, me, proxy):
    proxy.after.append(LOSSES[loss])
    assert isinstance(refused(bid, me), kind)


def test_a_retry_enters_an_order_that_never_arrived(me, proxy, direct):
    proxy.instead.append(TIMEOUT)
    order_id = refused(bid, me).order_id
    assert direct.orders() == []
    assert bid(me).id == order_id
    assert bid(me).id != order_id


def test_the_id_outlasts_other_calls_and_retries_that_settle_nothing(me, proxy, direct):
    proxy.after.append(DROP)
    order_id = refused(bid, me).order_id
    others = {bid(me, 6).id, bid(me, id="mine").id}
    proxy.instead += [refusal(503, "unavailable"), refusal(429, "rate_limit"), TIMEOUT]
    retries = [refused(bid, me) for _ in range(4)]
    reasons = ["unavailable", "rate_limit", "outcome_unknown", "duplicate_id"]
    assert [(r.reason, r.order_id) for r in retries] == [(r, order_id) for r in reasons]
    assert {order.id for order in direct.orders()} == {order_id, *others}


def test_a_retry_that_names_the_id_settles_it(me, proxy):
    proxy.after.append(TIMEOUT)
    order_id = refused(bid, me).order_id
    assert refused(bid, me, id=order_id).reason == "duplicate_id"
    assert bid(me).id != order_id


def test_a_callers_own_id_and_a_plainly_refused_one_are_not_reused(me, proxy):
    proxy.instead += [TIMEOUT, refusal(503, "unavailable")]
    assert refused(bid, me, id="own").order_id == "own"
    unsent = refused(bid, me).order_id
    assert bid(me).id not in ("own", unsent)


def test_only_the_latest_orders_in_doubt_are_remembered(sandbox, proxy, direct, monkeypatch):
    monkeypatch.setattr("zaraba.client._MOST_IN_DOUBT", 2)
    url = f"http://127.0.0.1:{proxy.server_port}"
    with Client(url, direct.trader, sandbox.passwords[direct.trader]) as me:
        proxy.instead += [TIMEOUT] * 3
        ids = {qty: refused(bid, me, qty).order_id for qty in (1, 2, 3)}
        assert [bid(me, qty).id == ids[qty] for qty in ids] == [False, True, True]


def test_the_exchanges_own_unknown_outcome_says_when_the_request_is_void(me, proxy):
    proxy.instead.append(refusal(504, "outcome_unknown", void_after="2026-12-21T00:00:05Z"))
    error = refused(bid, me)
    assert (error.message, error.void_after) == ("Why.", "2026-12-21T00:00:05Z")
    assert bid(me).id == error.order_id


@pytest.mark.parametrize("loss", ["504", "dropped", "200 of another shape"])
def test_every_kind_of_change_has_an_unknown_outcome(loss, me, proxy, direct):
    order_id = bid(me).id
    item = {"id": f"{order_id}b", "instrument": EY, "side": "buy", "qty": 1, "price": "99.500"}
    proxy.after += [LOSSES[loss]] * 6
    errors = [
        refused(me.revise, order_id, qty=2),
        refused(me.cancel, order_id),
        refused(me.pull),
        refused(me.admin, "halt", instrument=EY),
        refused(me.clearing, "give_up", id=order_id, counterparty="BETA"),
        refused(me.batch, "new", [item]),
    ]
    assert {error.reason for error in errors} == {"outcome_unknown"}
    assert [error.order_id for error in errors] == [order_id] * 2 + [None] * 4
    assert me.batch("new", [item])[0].rejection.reason == "duplicate_id"
    assert [order.id for order in direct.orders()] == [item["id"]]


def test_a_strategy_that_was_made_but_not_read_back_is_not_called_unsent(me, proxy):
    proxy.instead += [(200, JSON, '{"done": "Made."}'), TIMEOUT]
    assert refused(me.create_strategy, "EY-2703/2706").reason == "outcome_unknown"


def test_a_failed_get_leaves_nothing_in_doubt(me, proxy):
    proxy.after += [TIMEOUT, LOSSES["broken JSON"], DROP]
    assert [refused(me.orders).reason for _ in range(2)] == ["unavailable"] * 2
    with pytest.raises(httpx.RemoteProtocolError) as caught:
        me.orders()
    assert not isinstance(caught.value, Refused)


def test_a_failure_to_connect_is_not_an_unknown_outcome():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unheard.getsockname()[1]}"
        with Client(url, "ALPHA.1", "any") as me, pytest.raises(httpx.ConnectError) as caught:
            bid(me)
    assert not isinstance(caught.value, Refused)
