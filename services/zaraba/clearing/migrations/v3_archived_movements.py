"""The closed days whose trades are kept only as sums."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"


def upgrade() -> None:
    op.create_table(
        "archived_movements",
        sa.Column("trading_day", sa.Date(), primary_key=True),
        sa.Column("files", sa.JSON(), nullable=False),
    )
