"""Intraday margin, value at risk, paid deliveries, average costs, and the records of a default."""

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
        *_texts("instrument", "member", "account", "bond"),
        sa.Column("lots", sa.BigInteger(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("paid_day", sa.Date(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.Column("is_posted", sa.Boolean(), nullable=False),
        *_texts("factor", "amount", "interest"),
    )
    # These two start empty. Clearing fills them from the movements and entries that it finds.
    op.create_table(
        "costs",
        *_keys("instrument", "member", "account"),
        sa.Column("trading_day", sa.Date(), primary_key=True),
        sa.Column("lots", sa.BigInteger(), nullable=False),
        *_texts("cost", "proceeds"),
    )
    op.create_table("variations", *_keys("instrument", "member", "account"), *_texts("amount"))
    op.create_table(
        "ports",
        *_keys("shard", "member", "account"),
        *_texts("receiver"),
        sa.Column("trading_day", sa.Date(), nullable=False),
    )
    op.create_table(
        "defaulters", *_keys("shard", "member"), sa.Column("trading_day", sa.Date(), nullable=False)
    )


def _keys(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.String(), primary_key=True) for name in names]


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.String(), nullable=False) for name in names]
