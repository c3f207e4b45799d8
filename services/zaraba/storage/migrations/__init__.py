"""Alembic revisions, numbered from 1."""
