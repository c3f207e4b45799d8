"""A FIX session's place in the journal, the reports that it sent, and the recorders' positions."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    for name in ("journal_offset", "journal_fence", "journal_step"):
        op.add_column("connections", sa.Column(name, sa.BigInteger()))
    op.create_table(
        "sent_reports",
        sa.Column("trader", sa.String(), primary_key=True),
        sa.Column("last_number", sa.BigInteger(), primary_key=True),
        sa.Column("runs", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "recorded",
        sa.Column("shard", sa.String(), primary_key=True),
        sa.Column("serial", sa.BigInteger(), nullable=False),
    )
