"""A market on three hosts, of which one at a time is cut off under load.

The hosts are network namespaces. The test runs this module as a program in a new one, so the
machine's own network is never touched.
"""

import sys
import time
from pathlib import Path

import pytest

from deploy.local.daemon import page
from deploy.local.pods import Pod
from deploy.local.release import running_servers
from tests.cluster.market import VALUES, Market, metric, soon
from tests.cluster.network import APART, Network
from tests.programs import run

pytestmark = pytest.mark.cluster
CUT_SECONDS = 8  # Past the Lease, the gateway's claims, commands' deadlines and Kafka's sessions.


def test_a_partition_loses_nothing(tmp_path):
    said = run(*APART, sys.executable, "-m", "tests.cluster.test_partition", tmp_path)
    assert said.count("Nothing is lost.") == 2


class SpreadMarket(Market):
    """The second and third hosts each have a broker, a gateway and a process of each shard."""

    def __init__(self, servers, folder, network):
        super().__init__(servers, folder)
        self.network = network

    def host_of(self, name):
        is_spread = "-gateway-" in name or "-matching-" in name
        return self.network.hosts[1 + int(name[-1]) if is_spread else 0]

    def new_pod(self, name, template):
        host, api = self.host_of(name), self.servers.apiserver
        pod = Pod(name, self.network.new_address(host), template, self.files, self.folder, api)
        pod.launcher = host.launcher
        return pod


def cut_off_the_leader(market):
    """Its gateway still reaches it, and both still reach their own broker."""
    old = market.leader("F")
    (standby,) = set(market.of("matching", "F")) - {old}
    host, until = market.host_of(old.name), time.monotonic() + CUT_SECONDS
    with market.network.cut_off(host):
        began = time.monotonic()
        market.wait_for_trading()
        print(f"Every trader trades again after {time.monotonic() - began:.1f} s.")
        soon(lambda: metric(standby, "zaraba_leader"))
        assert page(f"http://{old.address('monitor')}/live") is None
        time.sleep(max(0, until - time.monotonic()))
    soon(lambda: metric(old, "zaraba_leader") == 0)
    market.check()
    print("Nothing is lost.")
    return host


def main(folder):
    network = Network(hosts=3)
    with running_servers(hosts=network.hosts) as servers:
        market = SpreadMarket(servers, folder, network)
        try:
            market.change(**VALUES)
            market.start_load()
            assert cut_off_the_leader(market) != cut_off_the_leader(market)
        finally:
            market.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
