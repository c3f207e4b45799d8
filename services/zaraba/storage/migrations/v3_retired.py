"""Whether a member has retired."""

import sqlalchemy as sa
from alembic import op

revision = "3"
down_revision = "2"


def upgrade() -> None:
    retired = sa.Column("retired", sa.Boolean(), nullable=False, server_default=sa.false())
    op.add_column("members", retired)
