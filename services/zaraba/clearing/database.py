"""Open the clearing database, on SQLite or PostgreSQL, at this version's schema."""

from __future__ import annotations

from pathlib import Path

from sqlalchemy import Engine, create_engine

from zaraba.bus.log import LogError
from zaraba.bus.sql import sqlite_engine, storage_errors
from zaraba.clearing.tables import metadata

MIGRATIONS = Path(__file__).with_name("migrations")


def open_database(place: Path | str) -> Engine:
    """A file, or a URL such as postgresql+psycopg://HOST/NAME."""
    from alembic import command  # Slow to import, and a replay does without.
    from alembic.config import Config
    from alembic.util import CommandError

    engine = _sqlite(place) if isinstance(place, Path) else create_engine(place)
    with storage_errors(), engine.begin() as db:
        config = Config(attributes={"connection": db})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            raise LogError(f"The clearing database is from a later version: {error}.") from None
    return engine


def scratch_database(path: Path) -> Engine:
    """One that will never be opened again, and so needs no migrations."""
    engine = _sqlite(path)
    with storage_errors():
        metadata.create_all(engine)
    return engine


def _sqlite(path: Path) -> Engine:
    # A commit lost to a power cut takes its log position with it, and is booked again.
    return sqlite_engine(path, flush_each_commit=False)
