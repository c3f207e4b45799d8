"""The audit trail's compressed blocks, and their index."""

import sqlalchemy as sa
from alembic import op

revision = "4"
down_revision = "3"


def upgrade() -> None:
    op.create_table(
        "audit_blocks",
        sa.Column("number", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("first_time_ns", sa.BigInteger(), nullable=False),
        sa.Column("reach_ns", sa.BigInteger(), nullable=False),
        sa.Column("file", sa.String()),
        sa.Column("part", sa.Integer()),
        sqlite_with_rowid=False,
    )
    op.create_index("audit_blocks_by_time", "audit_blocks", ["reach_ns", "number"])
    op.create_table(
        "audit_packed",
        sa.Column("block", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "audit_keys",
        sa.Column("key", sa.Integer(), primary_key=True),
        sa.Column("block", sa.BigInteger(), primary_key=True),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "audit_spans",
        sa.Column("shard", sa.String(), primary_key=True),
        sa.Column("last_serial", sa.BigInteger(), primary_key=True),
        sa.Column("block", sa.BigInteger(), nullable=False),
        sqlite_with_rowid=False,
    )
