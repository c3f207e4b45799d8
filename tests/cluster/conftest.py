import pytest

from deploy.local.apiserver import running_apiserver
from deploy.local.release import running_servers
from tests.cluster.market import VALUES, Market


@pytest.fixture(scope="module")
def apiserver():
    with running_apiserver() as running:
        yield running


@pytest.fixture(scope="session")
def servers():
    with running_servers(scrape_seconds=2) as running:
        yield running


@pytest.fixture(scope="module")
def market(servers, tmp_path_factory):
    """Two shards with standbys, two gateways, three FIX traders and a subscriber."""
    running = Market(servers, tmp_path_factory.mktemp("pods"))
    try:
        running.change(**VALUES)
        running.start_load()
        yield running
    finally:
        running.stop()
