"""A shard that trips a bug, or whose topic cannot be read, takes nothing else down with it."""

import asyncio
import re
import time

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from tests.cluster.market import metric, soon
from zaraba import Refused

pytestmark = pytest.mark.cluster
BUG = """
from zaraba.matching import dispatch
from zaraba.messages.commands import Halt

def faulty(shard, command, apply=dispatch.apply):
    apply(shard, command)
    assert not isinstance(command, Halt), "a planted bug"

dispatch.apply = faulty
"""


def only_f_is_stopped(market):
    gateways = market.of("gateway")
    soon(lambda: all(metric(pod, "zaraba_shard_silent") == 1 for pod in gateways))
    now = time.monotonic()
    soon(lambda: all(trader.accepted_since(now, "G") for trader in market.traders))
    assert all(pod.passes("readinessProbe") for pod in gateways)


def test_the_runbooks_way_past_a_command_that_stops_a_shard(market, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(BUG)
    pods = market.of("matching", "F")
    for pod in pods:
        pod.stop()
        pod.environment["PYTHONPATH"] = str(tmp_path)
    market.revive()
    with market.client() as operator, pytest.raises(Refused, match="outcome_unknown"):
        operator.admin("halt", instrument="F")
    assert [pod.wait() for pod in pods] == [1, 1]
    command = re.findall("`zaraba (exclude [^`]+)`", pods[0].log.read_text())[-1]
    only_f_is_stopped(market)
    (migration,) = [manifest for manifest in market.manifests if manifest["kind"] == "Job"]
    job = market.new_pod("exclude", migration["spec"]["template"])
    job.arguments, job.environment["PYTHONPATH"] = command.split(), str(tmp_path)
    market.run_to_end(job)
    market.revive()
    market.wait_for_trading()


def test_gateways_stay_ready_without_one_topic_and_become_ready_without_it(market):
    async def damage():
        async with market.log() as log:
            await log.append("implied.F", [b"not a record"])

    async def delete():
        admin = AIOKafkaAdminClient(bootstrap_servers=market.servers.brokers[0].address)
        await admin.start()
        await admin.delete_topics([f"{market.name}.implied.F"])
        await admin.close()

    asyncio.run(damage())
    only_f_is_stopped(market)
    gateways = market.of("gateway")
    assert "of implied.F is damaged" in gateways[0].log.read_text()
    for pod in [*gateways, *market.of("implied", "F")]:
        pod.kill()
    asyncio.run(delete())
    for pod in gateways:
        pod.start()
    soon(lambda: all(pod.passes("readinessProbe") for pod in gateways))
    only_f_is_stopped(market)
