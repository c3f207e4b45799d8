"""Under load, each part fails in turn. Afterwards everything must agree with a replay."""

import asyncio
import time
from signal import SIGCONT, SIGSTOP

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from deploy.local.kafka import start_together
from tests.cluster.market import frozen, metric, soon

pytestmark = pytest.mark.cluster


def test_a_leader_is_killed(market):
    (old := market.leader("F")).kill()
    market.wait_for_trading()
    assert market.leader("F") is not old
    market.revive()
    market.check()


def test_a_leader_is_frozen_past_its_lease_and_woken(market):
    old = market.leader("F")
    (standby,) = set(market.of("matching", "F")) - {old}
    old.signal(SIGSTOP)
    try:
        market.wait_for_trading()
        soon(lambda: metric(standby, "zaraba_leader"))
    finally:
        old.signal(SIGCONT)
    soon(lambda: metric(old, "zaraba_leader") == 0)
    market.check()
    market.leader("F").kill()  # The one that was frozen must still be fit to lead.
    market.wait_for_trading()
    market.revive()
    market.check()


def test_a_shard_trades_and_keeps_its_time_while_no_lease_can_be_taken(market):
    leader = market.leader("F")
    (standby,) = set(market.of("matching", "F")) - {leader}
    with frozen(market.servers.apiserver.process):
        time.sleep(3)  # Past the Lease.
        assert (metric(leader, "zaraba_leader"), metric(standby, "zaraba_leader")) == (1, 0)
        leader.kill()
        market.wait_for_trading()
        assert market.leader("F") is standby
        standby.kill()
        leader.start()  # It has never seen the Lease, and nobody else is left.
        assert market.leader("F") is leader
        with market.client() as operator:
            operator.admin("clock", time="2026-12-21T11:00")  # It waits for every shard's time.
        market.revive()
        market.wait_for_trading()
    market.check()
    soon(lambda: sum(metric(pod, "zaraba_leader") for pod in (leader, standby)) == 1)


def gateway_of(market, trader):
    ip, _ = soon(lambda: trader.address)
    return next(pod for pod in market.of("gateway") if pod.ip == ip)


def test_a_gateway_is_killed(market):
    gateway_of(market, market.traders[0]).kill()
    market.wait_for_trading()
    market.revive()
    market.check()


def test_a_gateway_is_frozen_past_its_claims_and_woken(market):
    (old := gateway_of(market, market.traders[0])).signal(SIGSTOP)
    try:
        market.wait_for_trading()
    finally:
        old.signal(SIGCONT)
    market.check()


@pytest.mark.parametrize("topic", ["commands.F", "events.G"])
def test_the_broker_that_leads_a_topic_is_killed(market, topic):
    async def leading_node():
        admin = AIOKafkaAdminClient(bootstrap_servers=[b.address for b in market.servers.brokers])
        await admin.start()
        try:
            while True:
                (found,) = await admin.describe_topics([f"{market.name}.{topic}"])
                if len((partition := found["partitions"][0])["isr"]) == 3:
                    return partition["leader"]
                await asyncio.sleep(0.2)
        finally:
            await admin.close()

    (broker := market.servers.brokers[asyncio.run(leading_node())]).kill()
    try:
        market.wait_for_trading()
    finally:
        broker.start()
    market.check()


def test_the_services_that_follow_a_shard_are_killed_and_miss_the_close(market):
    for pod in market.pods.values():
        if pod.component in ("implied", "settlement", "surveillance", "recorder", "clearing"):
            pod.kill()
    with market.client() as operator:
        operator.admin("clock", time="2026-12-22T09:00")
    market.wait_for_trading()
    market.revive()
    assert market.check().ledger["margins"]


def test_postgresql_is_killed(market):
    leader = market.leader("F")
    market.servers.postgres.kill()
    try:
        soon(lambda: all(metric(pod, "zaraba_database_away") for pod in market.of("gateway")))
        time.sleep(6)  # Past every claim.
        assert leader.passes("readinessProbe")
    finally:
        market.servers.postgres.start()
    market.check()


def test_postgresql_is_frozen(market):
    market.servers.postgres.signal(SIGSTOP)
    try:
        soon(lambda: all(metric(pod, "zaraba_database_away") for pod in market.of("gateway")))
    finally:
        market.servers.postgres.signal(SIGCONT)
    market.check()


def test_everything_is_killed_at_once_and_restarted(market):
    servers = market.servers
    for part in (*market.pods.values(), *servers.brokers):
        part.process.kill()
    for part in (servers.postgres, *market.pods.values(), *servers.brokers):
        part.kill()
    for pod in market.pods.values():  # Before the servers that they need.
        pod.start()
    start_together(servers.brokers)
    servers.postgres.start()
    market.check()
