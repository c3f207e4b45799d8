import uuid

import pytest

from zaraba.bus.embedded import MemoryLog, SqliteLog
from zaraba.bus.kafka import KafkaLog, kafka_servers


@pytest.fixture(params=["memory", "sqlite", pytest.param("kafka", marks=pytest.mark.kafka)])
def open_log(request, tmp_path):
    """Opens the same log each time that it is called; in memory, only the first time."""
    if request.param == "kafka":
        servers, prefix = kafka_servers(request.getfixturevalue("broker").url), f"{uuid.uuid4()}."
        return lambda: KafkaLog(servers, prefix)
    return MemoryLog if request.param == "memory" else lambda: SqliteLog(tmp_path / "log.sqlite")


@pytest.fixture
async def log(open_log):
    async with open_log() as opened:
        yield opened
