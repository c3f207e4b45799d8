import uuid

import pytest
from sqlalchemy import create_engine

from deploy.local.kafka import running_broker
from deploy.local.object_store import running_object_store
from deploy.local.postgres import running_postgres
from tests.fix.client import FixClient
from tests.harness import ROOT
from tests.live import Process
from zaraba.cluster.site import database_url
from zaraba.storage.sql import sqlite_engine

pytest.register_assert_rewrite("tests.cluster.market")


def pytest_sessionstart():
    built = [path.stat().st_mtime for path in (ROOT / "services").rglob("*.so")]
    sources = [ROOT / name for name in (ROOT / "compiled-modules.txt").read_text().split()]
    if built and max(path.stat().st_mtime for path in sources) > max(built):
        pytest.exit("The compiled engine is older than its source. Run `make test`.", 2)


@pytest.fixture(scope="session")
def broker():
    with running_broker() as running:
        yield running


@pytest.fixture(scope="session")
def postgres():
    with running_postgres() as server:
        yield server


@pytest.fixture(scope="session")
def object_store():
    with running_object_store() as server:
        yield server


@pytest.fixture
def bucket(object_store, monkeypatch):
    """The flags for a new archive on the local server. Its keys are in the environment."""
    monkeypatch.setenv("ZARABA_ARCHIVE_KEY_ID", object_store.key_id)
    monkeypatch.setenv("ZARABA_ARCHIVE_SECRET_KEY", object_store.secret)
    return "--to", f"s3://zaraba/{uuid.uuid4().hex}", "--endpoint", object_store.endpoint


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.postgres)])
def database(request, tmp_path):
    """An engine on an empty database."""
    if request.param == "sqlite":
        engine = sqlite_engine(tmp_path / "empty.sqlite", flush_each_commit=False)
    else:
        engine = create_engine(database_url(request.getfixturevalue("postgres").new_database()))
    yield engine
    engine.dispose()


@pytest.fixture
def exchange(zaraba_exchange):
    return zaraba_exchange


@pytest.fixture
def process(tmp_path):
    """`zaraba up` as a process of its own, not yet started."""
    running = Process(tmp_path / "data")
    yield running
    running.kill()


@pytest.fixture
def connect():
    """Opens FIX clients, and closes them after the test."""
    clients = []

    def open_client(exchange, trader="ALPHA.1", log_on=True, **logon):
        clients.append(
            client := FixClient(exchange.fix_port, trader, exchange.passwords.get(trader))
        )
        if log_on:
            client.log_on(**logon)
        return client

    yield open_client
    for client in clients:
        client.close()
