"""Create the tables of the ledger, positions, prices and margins."""

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "balances",
        sa.Column("member", sa.String(), autoincrement=False, nullable=False),
        sa.Column("account", sa.String(), autoincrement=False, nullable=False),
        sa.Column("currency", sa.String(), autoincrement=False, nullable=False),
        sa.Column("amount", sa.String(), autoincrement=False, nullable=False),
        sa.Column("is_tracked", sa.Boolean(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("member", "account", "currency"),
    )
    op.create_table(
        "contracts",
        sa.Column("code", sa.String(), autoincrement=False, nullable=False),
        sa.Column("trading_day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("settled_day", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("code"),
    )
    op.create_table(
        "entries",
        sa.Column("shard", sa.String(), autoincrement=False, nullable=False),
        sa.Column("sequence", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("trading_day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.String(), autoincrement=False, nullable=False),
        sa.Column("member", sa.String(), autoincrement=False, nullable=False),
        sa.Column("account", sa.String(), autoincrement=False, nullable=False),
        sa.Column("instrument", sa.String(), autoincrement=False, nullable=False),
        sa.Column("currency", sa.String(), autoincrement=False, nullable=False),
        sa.Column("amount", sa.String(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("shard", "sequence", "number"),
    )
    op.create_index("entries_by_day", "entries", ["instrument", "trading_day"], unique=False)
    op.create_table(
        "instruments",
        sa.Column("symbol", sa.String(), autoincrement=False, nullable=False),
        sa.Column("contract", sa.String(), autoincrement=False, nullable=False),
        sa.Column("month", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("decimals", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("tick", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("final_settlement_date", sa.Date(), nullable=True),
        sa.Column("has_expired", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("symbol"),
    )
    op.create_table(
        "log_positions",
        sa.Column("topic", sa.String(), autoincrement=False, nullable=False),
        sa.Column("next_offset", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("next_sequence", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("checksum", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("topic"),
    )
    op.create_table(
        "margins",
        sa.Column("contract", sa.String(), autoincrement=False, nullable=False),
        sa.Column("trading_day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("member", sa.String(), autoincrement=False, nullable=False),
        sa.Column("account", sa.String(), autoincrement=False, nullable=False),
        sa.Column("currency", sa.String(), autoincrement=False, nullable=False),
        sa.Column("amount", sa.String(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("contract", "trading_day", "member", "account"),
    )
    op.create_table(
        "movements",
        sa.Column("shard", sa.String(), autoincrement=False, nullable=False),
        sa.Column("sequence", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("trading_day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("time_ns", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.String(), autoincrement=False, nullable=False),
        sa.Column("trade_number", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("member", sa.String(), autoincrement=False, nullable=False),
        sa.Column("account", sa.String(), autoincrement=False, nullable=False),
        sa.Column("instrument", sa.String(), autoincrement=False, nullable=False),
        sa.Column("long", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("short", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("price", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("fee_lots", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("shard", "sequence", "number"),
    )
    op.create_index("movements_by_day", "movements", ["instrument", "trading_day"], unique=False)
    op.create_table(
        "positions",
        sa.Column("instrument", sa.String(), autoincrement=False, nullable=False),
        sa.Column("member", sa.String(), autoincrement=False, nullable=False),
        sa.Column("account", sa.String(), autoincrement=False, nullable=False),
        sa.Column("long", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("short", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("instrument", "member", "account"),
    )
    op.create_table(
        "prices",
        sa.Column("instrument", sa.String(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.String(), autoincrement=False, nullable=False),
        sa.Column("price", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("method", sa.String(), autoincrement=False, nullable=False),
        sa.Column("detail", sa.JSON(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("instrument", "day", "kind"),
    )
    op.create_table(
        "settings",
        sa.Column("name", sa.String(), autoincrement=False, nullable=False),
        sa.Column("value", sa.JSON(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "swaps",
        sa.Column("instrument", sa.String(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("amount", sa.String(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("instrument", "day"),
    )
    op.create_table(
        "deliveries",
        sa.Column("instrument", sa.String(), autoincrement=False, nullable=False),
        sa.Column("member", sa.String(), autoincrement=False, nullable=False),
        sa.Column("account", sa.String(), autoincrement=False, nullable=False),
        sa.Column("bond", sa.String(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), autoincrement=False, nullable=False),
        sa.Column("lots", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("price", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("instrument", "member", "account", "bond", "lots"),
    )
