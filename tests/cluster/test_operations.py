"""What the operations page tells an operator to do, done under load."""

import asyncio
import json
import re
import time

import pytest

from deploy.local.chart import CHART, NAMESPACE
from deploy.local.release import ReleaseError
from tests.cluster.market import CONTRACT, VENUE, metric, soon
from tests.fix.client import FixClient, terms
from zaraba import Refused
from zaraba.bus.log import UnavailableError
from zaraba.bus.topics import Topic, pack
from zaraba.cluster.leadership.leases import LeaseApi
from zaraba.cluster.snapshots import snapshots
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages import events as e
from zaraba.messages.commands import SwitchVersion

pytestmark = pytest.mark.cluster


def test_the_charts_own_test_passes_and_can_fail(market):
    (manifest,) = [m for m in market.manifests if m["kind"] == "Pod"]
    pod = market.new_pod("helm-test", manifest)
    pod.arguments[1] = f"http://{market.of('gateway')[0].address('monitor')}"
    market.run_to_end(pod)
    pod.arguments.append("ABSENT")
    with pytest.raises(ReleaseError, match="Shard ABSENT does not answer"):
        market.run_to_end(pod)


def test_a_shards_account_reaches_its_own_lease_and_no_other(market, monkeypatch):
    monkeypatch.setenv("KUBECONFIG", market.leader("F").environment["KUBECONFIG"])
    own, other = (m["metadata"]["name"] for m in market.manifests if m["kind"] == "Lease")
    assert LeaseApi(NAMESPACE, own, 10).read().body
    with pytest.raises(UnavailableError, match="403 Forbidden"):
        LeaseApi(NAMESPACE, other, 10).read()


def test_every_dashboard_query_and_alert_has_data(market):
    with market.client() as operator:
        operator.admin("clock", time="2026-12-22T09:00")
    text = "".join(path.read_text() for path in CHART.glob("dashboards/*.json"))
    queries = [json.loads(found) for found in re.findall(r'"expr": (".*")', text)]
    queries += re.findall(r"label_values\((\w+)", text)
    queries += re.findall(r"zaraba_\w+", (CHART / "alerts" / "rules.yaml").read_text())
    assert len(queries) > 40
    for query in queries:
        query = query.replace("$namespace", NAMESPACE).replace("$contract", "F")
        query = query.replace("$__rate_interval", "20s")

        def has_numbers(query=query):
            print(query)
            return any(row["value"][1] != "NaN" for row in market.servers.prometheus.query(query))

        soon(has_numbers)


def test_a_report_from_any_gateway_shows_what_clearing_has_booked(market):
    with market.client(gateway=1) as operator:
        assert {row["member"] for row in operator.report("margin")} == set("ABC")
        assert operator.request("GET", "/reports/positions", member="\0") == []
        assert operator.request("GET", "/audit", trader="\0") == []


def test_an_upgrade_rolls_through_every_process_and_adds_a_contract(market):
    text = VENUE + CONTRACT.format("H")
    with market.client() as operator:
        operator.admin("suspend", member="EXCHANGE")
        with pytest.raises(Refused, match="The shard H is new"):
            operator.request("PUT", "/admin/venue", {"text": text})
    with pytest.raises(ReleaseError, match="shards are F,G,H, but F,G are deployed"):
        market.change(venue={"text": text})
    before = {pod.process.pid for pod in market.pods.values()}
    market.change(venue={"text": text}, shards=["F", "G", "H"], logLevel="warning")
    assert not before & {pod.process.pid for pod in market.pods.values()}
    market.change(finishUpgrade=True)
    trader = market.traders[0]
    soon(lambda: metric(market.of("gateway")[0], "zaraba_shard_silent") == 0)
    with market.client("A", trader.password) as client:
        client.sell("H-2703", 2, "99")
        assert client.buy("H-2703", 1, "99").fills
    with market.client() as operator:
        assert ("H-2703", 1) in [(r["instrument"], r["long"]) for r in operator.report("positions")]
    suspended = market.check().events(e.SuspensionChanged)
    assert [(shard, event.member) for shard, event in suspended] == [(s, "EXCHANGE") for s in "FGH"]
    for pod in market.pods.values():
        assert {json.loads(line)["level"] for line in pod.log.read_text().splitlines()} <= {
            "info",
            "warning",
        }


def test_a_new_process_passes_over_a_damaged_snapshot(market):
    for pod in (pods := market.of("matching", "F")):
        pod.kill()
    with market.database.begin() as db:
        rows = db.execute(snapshots.select().filter_by(service="matching.F")).all()
        newest = max(rows, key=lambda row: row.records_read)
        damage = snapshots.update().filter_by(
            service="matching.F", records_read=newest.records_read
        )
        db.execute(damage, {"data": newest.data.replace(b"F-2703", b"F-2704")})
    assert len(rows) == 3
    market.revive()
    assert all("is damaged" in pod.log.read_text() for pod in pods)
    assert metric(pods[0], "zaraba_messages_consumed") < metric(pods[0], "zaraba_orders")
    market.check()


def test_a_silent_shard_takes_no_orders_and_reopens_halted_after_an_outage(market):
    market.change(matching={"haltAfterOutage": 5})
    for pod in market.of("matching", "G"):
        pod.kill()
    soon(lambda: metric(market.of("gateway")[0], "zaraba_shard_silent"))
    with market.client("A", market.traders[0].password) as client:
        with pytest.raises(Refused, match="Shard G is not answering"):
            client.buy("G-2703", 1, "99")
        market.revive()
        soon(lambda: client.book("G-2703").status.phase == "pre_open")
        with market.client() as operator:
            operator.admin("resume", instrument="*")
        assert client.book("G-2703").status.phase == "continuous"
    market.check()


def test_an_older_backup_of_the_database_catches_up_with_the_log(market):
    def session(order_id):
        gateway = market.of("gateway")[0]
        fix = FixClient(gateway.ports["fix"], "D", password, gateway.ip)
        fix.log_on(reset=True)
        fix.send("D", f"11={order_id}|{terms('F-2712 buy 1 90')}")
        while (report := fix.receive()).get(11) != order_id:
            pass
        fix.send("5")
        fix.close()
        return report.get(150)

    with market.client() as operator:
        operator.request("POST", "/members", {"code": "D"})
        password = operator.request("POST", "/traders", {"name": "D"})["password"]
    postgres = market.servers.postgres
    postgres.run("pg_dump", "--format=custom", "--file=backup", market.database_url)
    time.sleep(2)
    assert [session("lost-1"), session("lost-2")] == ["0", "0"]
    market.stop()
    postgres.run("pg_restore", "--clean", f"--dbname={market.database_url}", "backup")
    market.pods.clear()
    market.change()
    assert session("new") == "0"
    with market.client("D", password) as client:
        assert [entry["id"] for entry in client.request("GET", "/audit", kind="accepted")] == [
            *("lost-1", "lost-2", "new")
        ]
    asyncio.run(market.check_books())


def test_an_older_release_refuses_a_newer_log(market):
    async def switch():
        topic = Topic("commands", "G")
        async with market.log() as log:
            await log.append(topic.name, pack(topic, [SwitchVersion(0, "", LATEST_VERSION + 1)]))

    asyncio.run(switch())
    for pod in market.of("matching", "G"):
        assert pod.wait() == 1
        assert "has been switched to version" in pod.log.read_text().splitlines()[-1]
