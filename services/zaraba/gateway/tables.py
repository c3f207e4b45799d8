"""The tables that a market's gateways share."""

from __future__ import annotations

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    UniqueConstraint,
)

metadata = MetaData()

members = Table(
    "members",
    metadata,
    Column("code", String, primary_key=True),
    Column("name", String, nullable=False),
    Column("clearing_member", String, nullable=False),
)

traders = Table(
    "traders",
    metadata,
    Column("name", String, primary_key=True),
    Column("member", String, nullable=False),
    Column("role", String, nullable=False),
    Column("contracts", JSON),
    Column("max_qty", BigInteger),
    Column("max_rate", Integer, nullable=False),
    Column("replacement", String),
    Column("enabled", Boolean, nullable=False),
    Column("password_hash", String, nullable=False),
)

# A trader's FIX session, and which gateway holds its connection. Each write checks the fence.
connections = Table(
    "connections",
    metadata,
    Column("trader", String, primary_key=True),
    Column("gateway", String),
    Column("fence", BigInteger, nullable=False),
    Column("expires_ms", BigInteger, nullable=False),
    Column("next_in", BigInteger, nullable=False),
    Column("next_out", BigInteger, nullable=False),
    Column("resets", Integer, nullable=False),
    Column("reported", JSON),  # For each shard, the serial of the last report sent.
)

sent_messages = Table(
    "sent_messages",
    metadata,
    Column("trader", String, primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("message", LargeBinary, nullable=False),
)

# Every report on an order, and every logon, refusal and action. Only reports have a shard.
audit = Table(
    "audit",
    metadata,
    Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("shard", String),
    Column("serial", BigInteger),
    Column("time_ns", BigInteger, nullable=False),
    Column("kind", String, nullable=False),
    Column("member", String, nullable=False),
    Column("trader", String, nullable=False),
    Column("instrument", String, nullable=False),
    Column("order_id", String, nullable=False),
    Column("request", String, nullable=False),
    Column("ending", String),  # Why the order ended, on its last report.
    Column("detail", String, nullable=False),
    UniqueConstraint("shard", "serial"),
    Index("audit_by_order", "trader", "order_id"),
)

settings = Table(
    "settings",
    metadata,
    Column("name", String, primary_key=True),
    Column("value", JSON, nullable=False),
)
