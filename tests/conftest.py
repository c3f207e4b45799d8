import pytest

from deploy.local.kafka import running_broker
from tests.harness import ROOT


def pytest_sessionstart():
    built = [path.stat().st_mtime for path in (ROOT / "services").rglob("*.so")]
    sources = [ROOT / name for name in (ROOT / "compiled-modules.txt").read_text().split()]
    if built and max(path.stat().st_mtime for path in sources) > max(built):
        pytest.exit("The compiled engine is older than its source. Run `make test`.", 2)


@pytest.fixture(scope="session")
def broker():
    with running_broker() as running:
        yield running
