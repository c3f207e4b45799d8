"""Alembic migrations of the clearing database."""
