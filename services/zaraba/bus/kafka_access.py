"""Where Kafka is, and how to prove who we are to it."""

from __future__ import annotations

import ssl
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from zaraba.rulebook.errors import InputError, quoted

# A query for offsets gives up just before aiokafka would notice that its broker has fallen silent.
# Only this refresh then turns it to the topic's new leader, and the default is five minutes.
_METADATA_MS = 3_000


@dataclass(frozen=True)
class KafkaAccess:
    url: str  # kafka://HOST:PORT[,HOST:PORT...]
    tls: ssl.SSLContext | None = None
    sasl_mechanism: str | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        with suppress(ValueError):
            addresses = [urlsplit(f"//{server}") for server in self.servers]
            is_plain = all(a.hostname and a.port and not a.path for a in addresses)
            if self.url.startswith("kafka://") and is_plain:
                return
        raise InputError(f"{quoted(self.url)} is not a bus. Write kafka://HOST:PORT.")

    @property
    def servers(self) -> list[str]:
        return self.url.removeprefix("kafka://").removesuffix("/").split(",")

    def client_settings(self) -> dict[str, Any]:
        protocol = ("SASL_" if self.sasl_mechanism else "") + ("SSL" if self.tls else "PLAINTEXT")
        return {
            "bootstrap_servers": self.servers,
            "client_id": "zaraba",
            "metadata_max_age_ms": _METADATA_MS,
            "security_protocol": protocol,
            "ssl_context": self.tls,
            "sasl_mechanism": self.sasl_mechanism or "PLAIN",
            "sasl_plain_username": self.user,
            "sasl_plain_password": self.password,
        }
