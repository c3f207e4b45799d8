"""The tables that gateways and recorders share. A change here needs a revision in migrations/."""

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
    Table,
    UniqueConstraint,
    false,
)

from zaraba.storage.sql import AnyText

metadata = MetaData()

members = Table(
    "members",
    metadata,
    Column("code", AnyText, primary_key=True),
    Column("name", AnyText, nullable=False),
    Column("clearing_member", AnyText, nullable=False),
    Column("retired", Boolean, nullable=False, server_default=false()),
)

traders = Table(
    "traders",
    metadata,
    Column("name", AnyText, primary_key=True),
    Column("member", AnyText, nullable=False),
    Column("role", AnyText, nullable=False),
    Column("contracts", JSON),
    Column("max_qty", BigInteger),
    Column("max_rate", Integer, nullable=False),
    Column("replacement", AnyText),
    Column("enabled", Boolean, nullable=False),
    Column("password_hash", AnyText, nullable=False),
)

# A trader's FIX session, and which gateway holds its connection. Each write checks the fence.
connections = Table(
    "connections",
    metadata,
    Column("trader", AnyText, primary_key=True),
    Column("gateway", AnyText),
    Column("fence", BigInteger, nullable=False),
    Column("expires_ms", BigInteger, nullable=False),
    Column("next_in", BigInteger, nullable=False),
    Column("next_out", BigInteger, nullable=False),
    Column("era", Integer, nullable=False),
    Column("reported", JSON),  # For each shard, the serial of the last report sent.
    # While it is set, the row is a checkpoint: later steps lie in the journal from this offset on.
    Column("journal_offset", BigInteger),
    Column("journal_fence", BigInteger),
    Column("journal_step", BigInteger),
)

# Which report each of a session's messages carried, as the Avro of sessions.avsc.
sent_reports = Table(
    "sent_reports",
    metadata,
    Column("trader", AnyText, primary_key=True),
    Column("last_number", BigInteger, primary_key=True),
    Column("runs", LargeBinary, nullable=False),
)

# The other messages that a resend repeats, as they were sent.
sent_messages = Table(
    "sent_messages",
    metadata,
    Column("trader", AnyText, primary_key=True),
    Column("number", BigInteger, primary_key=True),
    Column("message", LargeBinary, nullable=False),
)

# Every report on an order, and every logon, refusal and action, until it is packed into a block.
# Only reports have a shard.
audit = Table(
    "audit",
    metadata,
    Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True),
    Column("shard", AnyText),
    Column("serial", BigInteger),
    Column("time_ns", BigInteger, nullable=False),
    Column("kind", AnyText, nullable=False),
    Column("member", AnyText, nullable=False),
    Column("trader", AnyText, nullable=False),
    Column("instrument", AnyText, nullable=False),
    Column("order_id", AnyText, nullable=False),
    Column("order_number", AnyText),
    Column("request", AnyText, nullable=False),
    Column("ending", AnyText),  # Why the order ended, on its last report.
    Column("detail", AnyText, nullable=False),
    UniqueConstraint("shard", "serial"),
    Index("audit_by_order", "trader", "order_id"),
    Index("audit_by_number", "order_number"),
)

audit_blocks = Table(
    "audit_blocks",
    metadata,
    Column("number", BigInteger, primary_key=True, autoincrement=False),  # Of its last entry.
    Column("first_time_ns", BigInteger, nullable=False),
    Column("reach_ns", BigInteger, nullable=False),  # The latest time in it or in any before it.
    Column("file", AnyText),  # In the archive, where it is one part of a file.
    Column("part", Integer),
    Index("audit_blocks_by_time", "reach_ns", "number"),
    sqlite_with_rowid=False,
)

# A block's entries, until they are dropped in favour of the archive's copy.
audit_packed = Table(
    "audit_packed",
    metadata,
    Column("block", BigInteger, primary_key=True, autoincrement=False),
    Column("data", LargeBinary, nullable=False),
)

audit_keys = Table(
    "audit_keys",
    metadata,
    Column("key", Integer, primary_key=True),
    Column("block", BigInteger, primary_key=True),
    sqlite_with_rowid=False,
)

# The last of each shard's reports in a block.
audit_spans = Table(
    "audit_spans",
    metadata,
    Column("shard", AnyText, primary_key=True),
    Column("last_serial", BigInteger, primary_key=True),
    Column("block", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

# The trail holds all of a shard's reports up to this serial.
recorded = Table(
    "recorded",
    metadata,
    Column("shard", AnyText, primary_key=True),
    Column("serial", BigInteger, nullable=False),
)

alerts = Table(
    "alerts",
    metadata,
    Column("id", AnyText, primary_key=True),
    Column("time_ns", BigInteger, nullable=False),
    Column("kind", AnyText, nullable=False),
    Column("member", AnyText, nullable=False),
    Column("state", AnyText, nullable=False),
    Column("note", AnyText, nullable=False),
    Column("analyst", AnyText, nullable=False),
    Column("detail", AnyText, nullable=False),
    Column("book", AnyText, nullable=False),
    Index("alerts_by_state", "kind", "state"),
)

settings = Table(
    "market_settings",
    metadata,
    Column("name", AnyText, primary_key=True),
    Column("value", JSON, nullable=False),
)
