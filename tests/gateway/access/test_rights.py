"""The whole table of roles against routes, and what each role can see of another member."""

import httpx
import pytest

from zaraba import Refused, Sandbox
from zaraba.gateway.actions.catalogue import ACTIONS, REPORTS

LOGINS = {
    "trader": "ALPHA.1",
    "market_maker": "ALPHA.MM",
    "master": "ALPHA.MASTER",
    "clearing": "ALPHA.CLEARING",
    "operator": "EXCHANGE.OPERATOR",
    "surveillance": "EXCHANGE.SURVEILLANCE",
}
EVERYONE, TRADING, OPERATOR = set(LOGINS), {"trader", "market_maker", "master"}, {"operator"}
STAFF = {"operator", "surveillance"}
BACK_OFFICE = {"master", "clearing"}
ACTORS = {
    **dict.fromkeys(["register", "offset", "exercise", "tender", "abandon"], BACK_OFFICE),
    **dict.fromkeys(["open_account", "close_account", "auto_offset"], BACK_OFFICE),
    **dict.fromkeys(["give_up", "accept", "decline", "challenge"], TRADING | {"clearing"}),
    **dict.fromkeys(["block", "create_strategy", "request_quote"], TRADING),
}
BAD_ORDER = {"id": "x", "instrument": "EY-2703", "side": "buy", "qty": 0}
READS = (
    "/orders /orders/{order_id} /fills /positions /market /instruments /books/{instrument} "
    "/me /members /traders /audit /audit.csv /notices /reports/{name} "
    "/contracts /trades/{instrument} /blocks /history/{number} /announcements /accounts /limits"
)
# Each request is one that changes nothing even for a role that may make it.
ROUTES = {
    **{f"GET {path}": (EVERYONE, None) for path in READS.split()},
    **{
        f"POST {action.path(name)}": (
            ACTORS.get(name, OPERATOR),
            dict.fromkeys(action.required, "."),
        )
        for name, action in ACTIONS.items()
    },
    # ALPHA clears for GAMMA, and there is no contract ".".
    **{
        f"POST /admin/{name}": (
            OPERATOR | BACK_OFFICE,
            {"member": "GAMMA", "instrument": "."} | more,
        )
        for name, more in {
            "suspend": {},
            "reinstate": {},
            "credit": {"amount": 1},
            "position_limit": {"qty": 1},
        }.items()
    },
    "POST /admin/load-scenarios": (OPERATOR, {"rows": []}),
    "POST /margin/what-if": (EVERYONE, {"positions": []}),
    "POST /admin/link": (OPERATOR, {"positions": []}),
    "GET /admin/reach": (OPERATOR, None),
    "GET /alerts": (STAFF, None),
    "GET /alerts/{alert_id}": (STAFF, None),
    "PATCH /alerts/{alert_id}": (STAFF, {"state": "open"}),
    "POST /orders": (TRADING, BAD_ORDER),
    "PATCH /orders/{order_id}": (TRADING, {"qty": 1}),
    "DELETE /orders/{order_id}": (TRADING | OPERATOR, None),
    "POST /batches/new": (TRADING, [BAD_ORDER]),
    "POST /batches/contingent": (TRADING, [BAD_ORDER]),
    "POST /batches/revise": (TRADING, [{"id": "none"}]),
    "POST /batches/cancel": (TRADING | OPERATOR, [{"id": "none"}]),
    "POST /batches/quote": ({"market_maker"}, [{"id": "q", "instrument": "EY-2703"}]),
    "POST /pulls": (TRADING, {"contract": "EL"}),
    "PUT /me/replacement": (TRADING, {"trader": None}),
    "PUT /me/password": (EVERYONE, {"password": "short"}),
    "POST /members": (OPERATOR, {"code": ""}),
    "PATCH /members/{code}": (OPERATOR, {}),
    "POST /members/{code}/retire": (OPERATOR, None),
    "POST /members/{code}/reinstate": (OPERATOR, None),
    "POST /admin/load-members": (OPERATOR, {"rows": []}),
    "POST /admin/check-prices": (OPERATOR, {"rows": []}),
    "POST /traders": (OPERATOR, {"name": ""}),
    "PATCH /traders/{name}": (OPERATOR, {}),
    "PUT /traders/{name}/password": (OPERATOR, {}),
    "PUT /admin/venue": (OPERATOR, {"text": ""}),
    "POST /admin/clock": (OPERATOR, {"time": ""}),
}
OPEN_ROUTES = {"GET /health", "GET /metrics"}


@pytest.fixture(scope="module")
def market():
    """BETA has a resting order, a fill against ALPHA, a position, a refusal and a customer."""
    with Sandbox() as exchange:
        exchange.add_trader("ALPHA.MM", "market_maker")
        exchange.client("BETA.CLEARING").clearing("open_account", customer="secret-K")
        exchange.operator.admin("credit", member="BETA", amount=10**12, instrument="EY")
        exchange.operator.admin(
            "position_limit", member="BETA", instrument="EY", qty=99, customer="secret-K"
        )
        exchange.client("BETA.1").buy("EY-2703", 5, 99, id="secret", customer="secret-K")
        exchange.client("ALPHA.1").sell("EY-2703", 1)
        with pytest.raises(Refused):
            exchange.client("BETA.1").buy("EY-2703", 0, id="secret2")
        exchange.operator.admin("collateral", member="BETA", amount=1)
        exchange.operator.admin("intraday")
        yield exchange


def call(market, login, method, path, body=None, **query):
    auth = login and (login, market.passwords[login])
    with httpx.Client(verify=False, trust_env=False, auth=auth) as http:
        return http.request(method, market.url + path, json=body, params=query)


def test_the_table_holds_every_route(market):
    paths = call(market, None, "GET", "/openapi.json").json()["paths"]
    assert {f"{m.upper()} {path}" for path, methods in paths.items() for m in methods} == {
        *ROUTES,
        *OPEN_ROUTES,
    }


@pytest.mark.parametrize("route", ROUTES)
def test_a_route_lets_in_its_roles_and_no_others(market, route):
    (allowed, body), (method, path) = ROUTES[route], route.split()
    path = path.format(
        order_id="none",
        instrument="EY-2703",
        code="NONE",
        name="NONE",
        number="EY.1",
        alert_id="EY.1",
    )
    statuses = {
        role: call(market, name, method, path, body).status_code for role, name in LOGINS.items()
    }
    assert {role for role, status in statuses.items() if status != 403} == allowed
    assert max(statuses.values()) < 500
    assert call(market, None, method, path, body).status_code == 401


@pytest.mark.parametrize("role", LOGINS)
def test_only_staff_see_another_members_orders_fills_or_name(market, role):
    paths = READS.format(order_id="none", instrument="EY-2703", name="cash", number="EY.1").split()
    paths += [f"/reports/{name}" for name in REPORTS]
    queries = [{}, {"trader": "BETA.1"}, {"member": "BETA"}, {"status": "ended"}, {"id": "secret"}]
    seen = "".join(
        call(market, LOGINS[role], "GET", path, **query).text for path in paths for query in queries
    )
    is_staff = role in ("operator", "surveillance")
    assert ("BETA" in seen, "secret" in seen) == (is_staff, is_staff)


@pytest.mark.parametrize("role", [role for role in LOGINS if role != "operator"])
def test_only_the_operator_touches_another_members_order(market, role):
    attempts = [
        call(market, LOGINS[role], "DELETE", "/orders/secret"),
        call(
            market, LOGINS[role], "DELETE", "/orders/secret", trader="BETA.1", instrument="EY-2703"
        ),
        call(market, LOGINS[role], "PATCH", "/orders/secret", {"qty": 1, "instrument": "EY-2703"}),
        call(market, LOGINS[role], "POST", "/pulls", {"member": "BETA"}),
        call(market, LOGINS[role], "POST", "/pulls", {"trader": "BETA.1"}),
        call(market, LOGINS[role], "POST", "/admin/suspend", {"member": "BETA"}),
        call(market, LOGINS[role], "POST", "/admin/reinstate", {"member": "BETA"}),
        call(market, LOGINS[role], "PUT", "/me/replacement", {"trader": "BETA.1"}),
    ]
    assert not any(attempt.is_success for attempt in attempts)
    assert market.client("BETA.1").get_order("secret").open_qty == 4


def test_a_master_sees_and_pulls_its_members_orders_and_a_colleague_does_not(exchange):
    own, master = exchange.client("ALPHA.1"), exchange.client("ALPHA.MASTER")
    colleague = exchange.add_trader("ALPHA.2")
    for order_id in "ab":
        own.buy("EY-2703", 1, 99, id=order_id)
    assert (len(master.orders()), colleague.orders()) == (2, [])
    with pytest.raises(Refused, match="not_permitted"):
        colleague.cancel("a", trader="ALPHA.1")
    assert (master.cancel("a", trader="ALPHA.1").status, master.pull(member="ALPHA")) == (
        "cancelled",
        1,
    )


def test_an_open_stream_loses_sight_of_a_member_that_moves_to_another_clearer(exchange):
    with exchange.client("ALPHA.CLEARING").stream() as stream:
        exchange.operator.request("PATCH", "/members/GAMMA", {"clearing_member": "BETA"})
        exchange.client("GAMMA.1").buy("EY-2703", 1, 99)
        exchange.client("ALPHA.1").buy("EY-2703", 1, 99)
        assert stream.receive(20).trader == "ALPHA.1"
