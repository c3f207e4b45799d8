"""The Alembic environment that every set of tables shares."""
