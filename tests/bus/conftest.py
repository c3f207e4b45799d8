import uuid

import pytest

from zaraba.bus.embedded import MemoryLog
from zaraba.bus.kafka import KafkaLog
from zaraba.bus.kafka_access import KafkaAccess
from zaraba.bus.sqlite_log import SqliteLog


@pytest.fixture(params=["memory", "sqlite", pytest.param("kafka", marks=pytest.mark.kafka)])
def open_log(request, tmp_path):
    """Opens the same log each time that it is called; in memory, only the first time."""
    if request.param == "kafka":
        access, prefix = KafkaAccess(request.getfixturevalue("broker").url), f"{uuid.uuid4()}."
        return lambda: KafkaLog(access, prefix)
    return MemoryLog if request.param == "memory" else lambda: SqliteLog(tmp_path / "log.sqlite")


@pytest.fixture
async def log(open_log):
    async with open_log() as opened:
        yield opened
