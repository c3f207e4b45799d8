"""Members, FIX sessions, the audit trail and the market's settings."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "members",
        sa.Column("code", sa.String(), primary_key=True),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("clearing_member", sa.String(), nullable=False),
    )
    op.create_table(
        "traders",
        sa.Column("name", sa.String(), primary_key=True),
        sa.Column("member", sa.String(), nullable=False),
        sa.Column("role", sa.String(), nullable=False),
        sa.Column("contracts", sa.JSON()),
        sa.Column("max_qty", sa.BigInteger()),
        sa.Column("max_rate", sa.Integer(), nullable=False),
        sa.Column("replacement", sa.String()),
        sa.Column("enabled", sa.Boolean(), nullable=False),
        sa.Column("password_hash", sa.String(), nullable=False),
    )
    op.create_table(
        "connections",
        sa.Column("trader", sa.String(), primary_key=True),
        sa.Column("gateway", sa.String()),
        sa.Column("fence", sa.BigInteger(), nullable=False),
        sa.Column("expires_ms", sa.BigInteger(), nullable=False),
        sa.Column("next_in", sa.BigInteger(), nullable=False),
        sa.Column("next_out", sa.BigInteger(), nullable=False),
        sa.Column("era", sa.Integer(), nullable=False),
        sa.Column("reported", sa.JSON()),
    )
    op.create_table(
        "sent_messages",
        sa.Column("trader", sa.String(), primary_key=True),
        sa.Column("number", sa.BigInteger(), primary_key=True),
        sa.Column("message", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "audit",
        sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("shard", sa.String()),
        sa.Column("serial", sa.BigInteger()),
        sa.Column("time_ns", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("member", sa.String(), nullable=False),
        sa.Column("trader", sa.String(), nullable=False),
        sa.Column("instrument", sa.String(), nullable=False),
        sa.Column("order_id", sa.String(), nullable=False),
        sa.Column("order_number", sa.String()),
        sa.Column("request", sa.String(), nullable=False),
        sa.Column("ending", sa.String()),
        sa.Column("detail", sa.String(), nullable=False),
        sa.UniqueConstraint("shard", "serial"),
    )
    op.create_index("audit_by_order", "audit", ["trader", "order_id"])
    op.create_index("audit_by_number", "audit", ["order_number"])
    op.create_table(
        "alerts",
        sa.Column("id", sa.String(), primary_key=True),
        sa.Column("time_ns", sa.BigInteger(), nullable=False),
        *(
            sa.Column(name, sa.String(), nullable=False)
            for name in ("kind", "member", "state", "note", "analyst", "detail", "book")
        ),
    )
    op.create_index("alerts_by_state", "alerts", ["kind", "state"])
    op.create_table(
        "market_settings",
        sa.Column("name", sa.String(), primary_key=True),
        sa.Column("value", sa.JSON(), nullable=False),
    )
