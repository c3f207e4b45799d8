"""A process or a broker freezes at the worst moment, on a venue that cancels on disconnect."""

import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime

import pytest
from sqlalchemy import func, select

from tests.cluster.market import VALUES, Market, frozen, soon
from tests.fix.client import FixClient, show, terms
from tests.harness import PLAIN
from zaraba import Refused
from zaraba.gateway.access.passwords import new_password
from zaraba.storage import tables

pytestmark = pytest.mark.cluster
ORDER = "F-2703 buy 1 99"
PASSWORD, PASSWORD_HASH = new_password()
CROWD = [f"CROWD.{number}" for number in range(150)]


@pytest.fixture(scope="module")
def market(servers, tmp_path_factory):
    running = Market(servers, tmp_path_factory.mktemp("pods"))
    try:
        venue = {"text": PLAIN + '[connections]\non_disconnect = "pull"'}
        running.change(**VALUES | {"venue": venue, "shards": ["F"], "snapshotEvery": 100_000})
        names = [*"ABCDE", *CROWD]
        rights = {"role": "trader", "max_rate": 10**6, "enabled": True}
        with running.database.begin() as db:
            for code in {name.partition(".")[0] for name in names}:
                db.execute(
                    tables.members.insert().values(code=code, name=code, clearing_member=code)
                )
            for name in names:
                login = {"name": name, "member": name.partition(".")[0]} | rights
                db.execute(tables.traders.insert().values(password_hash=PASSWORD_HASH, **login))
        for number in (0, 1):
            with running.client(gateway=number) as operator:
                soon(lambda: len(operator.request("GET", "/traders")) > len(names))
        yield running
    finally:
        running.stop()


@contextmanager
def session(market, gateway, name):
    pod = market.of("gateway")[gateway]
    fix = FixClient(pod.ports["fix"], name, PASSWORD, pod.ip)
    with fix.socket:
        fix.log_on(reset=True)
        fix.drain()
        yield fix


def resting(market, member):
    with market.client(gateway=1) as operator:
        return [order.id for order in operator.orders() if order.trader.startswith(member)]


def test_a_gateway_and_a_recorder_frozen_in_their_writes_hold_up_nobody(market):
    writers = [market.of("gateway")[0].process, market.of("recorder", "F")[0].process]
    locks = "SELECT count(*) FROM pg_locks WHERE locktype IN ('advisory', 'transactionid')"
    with session(market, 0, "A") as noisy, session(market, 1, "B") as other:
        for attempt in range(10):
            for symbol in ("F-2703", "X-2703"):  # The recorder writes the first, the gateway these.
                orders = (
                    f"11={attempt}-{n}|{terms(f'{symbol} buy 1 99')}|59=3" for n in range(300)
                )
                noisy.socket.sendall(b"".join(noisy.bytes_of("D", order) for order in orders))
            time.sleep(0.01 + 0.02 * attempt)
            with frozen(*writers), market.database.connect() as db:
                assert show(other.order(f"b{attempt}", ORDER), 150) == "150=0"
                with market.client(gateway=1) as operator:
                    operator.request("POST", "/members", {"code": f"NEW{attempt}"})
                deadline = time.monotonic() + 3
                while db.exec_driver_sql(locks).scalar():
                    assert time.monotonic() < deadline, "a frozen process holds a lock"
            noisy.drain()


def test_a_frozen_gateways_crowd_is_swept_and_its_buffered_order_never_rests(market):
    held = select(func.count()).where(tables.connections.c.gateway.is_not(None))
    with ExitStack() as stack:
        crowd = [stack.enter_context(session(market, 0, name)) for name in CROWD]
        healthy = stack.enter_context(session(market, 1, "C"))
        for fix in (*crowd, healthy):
            assert show(fix.order("early", ORDER), 150) == "150=0"
        with frozen(market.of("gateway")[0].process), market.database.connect() as db:
            crowd[0].send("D", f"11=late|{terms(ORDER)}")
            soon(lambda: db.scalar(held) == 1)
            assert resting(market, "CROWD") == []
        with suppress(ConnectionError):
            assert crowd[0].receive() is None
        with market.client(CROWD[0], PASSWORD) as client, pytest.raises(Refused, match="no rest"):
            client.request("GET", "/orders/late")
        assert (healthy.drain(), resting(market, "C")) == ([], ["early"])


def test_an_order_of_unknown_outcome_is_void_after_the_moment_named(market):
    with market.client("D", PASSWORD) as client, session(market, 1, "E") as fix:
        fix.order("unwanted", ORDER)
        with frozen(*(broker.process for broker in market.servers.brokers)):
            fix.send("F", "11=cancel|41=unwanted|55=F-2703")
            with pytest.raises(Refused, match="outcome is unknown") as unknown:
                client.buy("F-2703", 1, "99", id="late")
            assert fix.receive().get(58).startswith("outcome_unknown")
            void_after = datetime.fromisoformat(unknown.value.void_after).timestamp()
            time.sleep(max(0, void_after - time.time()) + 0.5)

        def verdict():
            with suppress(Refused):
                return client.request("GET", "/audit", order_id="late", kind="rejected")[1:]

        assert "after its deadline" in soon(verdict)[0]["text"]
        assert show(fix.receive(), 11, 150) == "11=cancel|150=4"
        assert resting(market, "D") == resting(market, "E") == []
