"""What every process of one market is given: its Kafka and its PostgreSQL."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from zaraba.bus.kafka import KafkaLog
from zaraba.bus.kafka_access import KafkaAccess
from zaraba.bus.kafka_topics import TopicPolicy
from zaraba.clearing.database import SCHEMA as CLEARING
from zaraba.cluster.snapshots import SCHEMA as SNAPSHOTS
from zaraba.rulebook.errors import InputError
from zaraba.storage.database import SCHEMA as GATEWAY

SCHEMAS = (GATEWAY, CLEARING, SNAPSHOTS)
_IDLE_SECONDS = 60
_KAFKA_DEADLINE_SECONDS = 15.0  # Longer than Kafka takes, by default, to replace a lost broker.
# A server that has lost power closes no connection. The URL may say otherwise.
_PATIENCE = {
    "connect_timeout": "3",
    "tcp_user_timeout": "5000",
    "keepalives_idle": "2",
    "keepalives_interval": "1",
}


@dataclass(frozen=True)
class Site:
    kafka: KafkaAccess
    topic_prefix: str
    database: URL = field(repr=False)

    def log(self, policy: TopicPolicy | None = None) -> KafkaLog:
        return KafkaLog(self.kafka, self.topic_prefix, policy, _KAFKA_DEADLINE_SECONDS)

    def engine(self, deadline_seconds: float | None = None) -> Engine:
        """The server ends a transaction that idles, so that a frozen process holds no lock."""
        from zaraba.cluster.postgres import ImpatientConnection  # Its package is an extra.

        engine = create_engine(self.database, pool_pre_ping=True, hide_parameters=True)

        @event.listens_for(engine, "do_connect")
        def connect(_: object, __: object, arguments: Any, settings: Any) -> Any:
            connection = ImpatientConnection.connect(*arguments, **settings)
            connection.deadline_seconds = deadline_seconds
            connection.execute(f"SET idle_in_transaction_session_timeout = '{_IDLE_SECONDS}s'")
            connection.commit()
            return connection

        return engine


def database_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        # The text is not shown: it may hold a password.
        raise InputError("--database is not a URL such as postgresql://USER:PASSWORD@HOST/NAME.")
    return url.set(drivername="postgresql+psycopg", query=_PATIENCE | dict(url.query))
