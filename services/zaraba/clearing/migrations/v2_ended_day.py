"""The last trading day that each contract has ended, which it may not yet have settled."""

import sqlalchemy as sa
from alembic import op

revision = "2"
down_revision = "1"


def upgrade() -> None:
    op.add_column("contracts", sa.Column("ended_day", sa.Date()))
