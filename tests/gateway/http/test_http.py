"""Trading and operating over HTTP, through the Python client and the command line."""

import csv
import io
import re
import socket
from decimal import Decimal

import httpx
import pytest

from zaraba import Client, Refused
from zaraba.cli.main import main
from zaraba.files.venues import venue_text
from zaraba.gateway.access import logins
from zaraba.gateway.http import guards, server


def reason(call, *arguments, **more):
    with pytest.raises(Refused) as refused:
        call(*arguments, **more)
    return refused.value.reason


def test_an_order_from_entry_to_position(exchange):
    alpha, beta = exchange.client("ALPHA.1"), exchange.client("BETA.1")
    assert alpha.buy("EY-2703", 10, 99.5, id="a/1?..", account="customer").order.status == "open"
    assert alpha.revise("a/1?..", price="99.505").order.price == Decimal("99.505")
    sold = beta.sell("EY-2703", 4)
    assert (sold.order.status, [(f.qty, f.price) for f in sold.fills]) == (
        "filled",
        [(4, Decimal("99.505"))],
    )
    assert reason(alpha.buy, "EY-2703", 1, 99, id="a/1?..") == "duplicate_id"
    assert alpha.cancel("a/1?..") == alpha.get_order("a/1?..") == alpha.orders("ended")[0]
    assert [(p.member, p.account, p.long) for p in alpha.positions()] == [("ALPHA", "customer", 4)]
    assert [fill.liquidity for fill in alpha.fills()] == ["resting"]


def test_pulls_by_contract_month_series_class_side_and_list(exchange):
    own = exchange.client()
    orders = {
        "future": "EY-2703", "spread": "EY:calendar:2703/2706", "june": "EY-2706", "on": "ON-2701",
        "call": "EYO-2703-C-99.500", "put": "EYO-2703-P-99.500", "far": "EYO-2706-P-99.000",
    }  # fmt: skip
    for selection, pulled in [
        ({"contract": "EY"}, "future june spread"),
        ({"contract": "EY", "month": "2706"}, "june spread"),
        ({"instrument": "EYO-2703-P-99.5"}, "put"),
        ({"contract": "EYO", "option_class": "put"}, "far put"),
        ({"ids": ["on", "call"]}, "call on"),
        ({"side": "sell"}, ""),
    ]:
        ids = {
            own.buy(symbol, 1, "0.01", id=f"{name}{selection}"[:60]).order.id: name
            for name, symbol in orders.items()
        }
        if "ids" in selection:
            selection = {"ids": [key for key, name in ids.items() if name in selection["ids"]]}
        assert own.pull(**selection) == len(pulled.split())
        assert (
            sorted(ids[key] for key in ids.keys() - {o.id for o in own.orders()}) == pulled.split()
        )
        own.pull()


def test_rights_and_limits_change_while_the_market_runs(exchange):
    own = exchange.add_trader("DELTA.1", contracts=["ON"], max_qty=5)
    assert [reason(own.buy, "EY-2703", 1, 99), reason(own.buy, "ON-2701", 6, 99)] == [
        "not_permitted",
        "quantity",
    ]
    exchange.operator.request("PATCH", "/traders/DELTA.1", {"contracts": None})
    assert own.buy("EY-2703", 5, 99).order.qty == 5
    exchange.operator.request(
        "PUT", "/traders/DELTA.1/password", {"password": "合言葉は十二文字以上にすること"}
    )
    assert reason(own.orders) == "unauthorized"
    with Client(exchange.url, "DELTA.1", "合言葉は十二文字以上にすること") as again:
        assert len(again.orders()) == 1
    assert (
        reason(exchange.operator.request, "PATCH", "/traders/EXCHANGE.OPERATOR", {"enabled": False})
        == "not_permitted"
    )
    assert (
        reason(
            exchange.operator.request, "POST", "/members", {"code": "X", "clearing_member": "GAMMA"}
        )
        == "invalid"
    )


def test_a_master_can_throw_its_members_kill_switch_and_only_the_operator_lifts_it(exchange):
    own, master = exchange.client(), exchange.client("ALPHA.MASTER")
    own.buy("ON-2701", 1, 99, tif="gtc")
    master.admin("suspend", member="ALPHA")
    assert (own.orders(), reason(own.buy, "EY-2703", 1, 99)) == ([], "not_permitted")
    assert "EY" in own.request("GET", "/members")[0]["suspended_from"]
    assert reason(master.admin, "reinstate", member="ALPHA") == "not_permitted"
    exchange.operator.admin("reinstate", member="ALPHA")
    assert own.buy("EY-2703", 1, 99).order.status == "open"


def test_a_new_contract_gets_a_shard_that_keeps_time_and_knows_who_is_suspended(exchange):
    exchange.operator.admin("suspend", member="BETA")
    added = '[contracts.N]\nkind = "future"\ntick = 0.1\nmultiplier = 1\nmonths = ["2703"]'
    exchange.operator.request("PUT", "/admin/venue", {"text": venue_text("tfx-2014") + added})
    assert reason(exchange.client("BETA.1").buy, "N-2703", 1, 5) == "not_permitted"
    exchange.client().buy("N-2703", 1, 5)
    exchange.move_clock("20:00")
    assert exchange.client().orders("ended")[0].cancel_cause == "day_end"


def test_the_audit_trail_is_searched_and_exported_with_users_text_as_text(exchange):
    own = exchange.client()
    own.buy("EY-2703", 1, 99, id="=1+1")
    assert reason(own.buy, "EY-2703", 1, "NaN", id="line\nbreak") == "invalid"
    exchange.move_clock("09:30")
    exchange.operator.admin("halt", instrument="EY", reason="a drill")
    rows = list(
        csv.DictReader(
            io.StringIO("".join(exchange.operator.download("/audit.csv", member="ALPHA")))
        )
    )
    assert [(row["kind"], row["id"]) for row in rows] == [
        ("logon", ""),
        ("accepted", "'=1+1"),
        ("rejected", "line break"),
    ]
    found = exchange.operator.request("GET", "/audit", instrument="EY", since="2026-12-21T09:30")
    assert [entry["text"] for entry in found] == [
        "halt instrument=EY: Trading in EY is halted. Reason: a drill"
    ]


def test_zaraba_admin(process, capsys, monkeypatch):
    def admin(words, code=0):
        assert main(["admin", "--data", str(process.data), *words.split()]) == code
        said = capsys.readouterr()
        return said.err if code else said.out

    assert "No exchange has run" in admin("status", 2)
    process.start()
    admin("add-member DELTA --clearing-member ALPHA")
    password = admin("add-trader DELTA.1 --contracts EY --max-qty 5").split()[-1]
    with Client(process.url, "DELTA.1", password) as own:
        own.buy("EY-2703", 5, 99)
    assert re.search(
        r"DELTA.1 +DELTA +trader +- +- +9",
        admin("change-trader DELTA.1 --contracts all --max-qty none --max-rate 9"),
    )
    assert admin("pull DELTA --instrument EY") == "Pulled 1 orders.\n"
    assert "halted" in admin("halt EY --reason drill")
    assert "There is no member 'delta'" in admin("suspend delta", 2)
    assert "There is no member 'delta'" in admin("pull delta", 2)
    assert "There is no contract" in admin("halt EX", 2)
    admin("stop-blocks --instrument EY")
    admin("clock 2026-12-21T11:45")
    assert re.search("ON +restricted", admin("status"))
    assert "add trader" in admin("audit --kind action")
    monkeypatch.setenv("ZARABA_PASSWORD", password)
    assert "not_permitted" in admin(f"resume EY --url {process.url} --login DELTA.1", 2)
    process.kill()
    assert "is not running" in admin("status", 1)
    assert "Is it up?" in admin(f"status --url {process.url}", 1)


def test_wrong_passwords_are_slowed_more_and_more_and_others_are_not(exchange, monkeypatch):
    delays = []

    async def note_delay(seconds):
        delays.append(seconds)

    monkeypatch.setattr(logins, "sleep", note_delay)
    with Client(exchange.url, "ALPHA.1", "guess") as guesser:
        assert {reason(guesser.orders) for _ in range(6)} == {"unauthorized"}
    assert exchange.client("BETA.1").orders() == []
    assert delays == [0.25, 0.5, 1, 2, 4, 4]


def test_bad_requests_get_a_clear_answer(exchange):
    with httpx.Client(
        base_url=exchange.url, auth=("ALPHA.1", exchange.passwords["ALPHA.1"]), trust_env=False
    ) as http:
        order = {"id": "a", "instrument": "EY-2703", "side": "buy", "qty": 1}
        json = {"content-type": "application/json"}
        answers = [
            http.post("/orders", json=order | {"prise": "99"}),
            http.post("/orders", json=order | {"qty": True}),
            http.post("/orders", json=order | {"price": ""}),
            http.post("/pulls", json={"instrument": ""}),
            http.post("/orders", content=b"{" * 50_000, headers=json),
            http.post("/orders", content=b"[" * 50_000, headers=json),
            http.post("/orders", content=b" " * 200_000, headers=json),
            http.post("/orders", json=order, headers={"origin": "https://elsewhere.example"}),
            http.get("/nowhere"),
        ]
    assert [answer.status_code // 100 for answer in answers] == [4] * len(answers)
    assert all(answer.json()["message"] for answer in answers)
    assert exchange.client().orders("ended") == []


@pytest.mark.parametrize(
    "start",
    [
        b"GET /health HTTP/1.1\r\nHost: x",
        b"POST /orders HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n{",
    ],
)
def test_a_request_that_never_ends_is_dropped(exchange, monkeypatch, start):
    monkeypatch.setattr(server, "HEADER_SECONDS", 0.2)
    monkeypatch.setattr(guards, "BODY_SECONDS", 0.2)
    with socket.create_connection(("127.0.0.1", httpx.URL(exchange.url).port), timeout=20) as slow:
        slow.sendall(start)
        assert slow.makefile("rb").read()[:12] in (b"", b"HTTP/1.1 408")


def test_the_api_page_needs_nothing_from_outside(exchange):
    with httpx.Client(base_url=exchange.url, trust_env=False) as http:
        assets = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
        assert len(assets) >= 2
        assert all(asset.startswith("/") and http.get(asset).is_success for asset in assets)
        assert 'zaraba_messages_consumed_total{service="matching.EY"}' in http.get("/metrics").text
