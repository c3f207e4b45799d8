"""Whether a member has retired."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"


def upgrade() -> None:
    op.add_column(
        "members", sa.Column("retired", sa.Boolean(), nullable=False, server_default=sa.false())
    )
