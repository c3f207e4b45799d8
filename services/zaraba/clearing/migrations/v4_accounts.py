"""Intraday margin, scenarios for value at risk, and deliveries that are paid through the ledger."""

import sqlalchemy as sa
from alembic import op

revision = "4"
down_revision = "3"


def upgrade() -> None:
    op.add_column("contracts", sa.Column("margined_day", sa.Date()))
    op.add_column("margins", sa.Column("detail", sa.JSON()))
    op.create_table(
        "scenario_sets",
        sa.Column("trading_day", sa.Date(), primary_key=True),
        sa.Column("value", sa.JSON(), nullable=False),
    )
    op.create_table(
        "allotments",
        sa.Column("shard", sa.String(), primary_key=True),
        sa.Column("sequence", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("number", sa.Integer(), primary_key=True, autoincrement=False),
        *(
            sa.Column(name, sa.String(), nullable=False)
            for name in ("instrument", "member", "account", "bond")
        ),
        sa.Column("lots", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("paid_day", sa.Date(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("is_posted", sa.Boolean(), nullable=False),
    )
