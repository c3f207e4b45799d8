"""A service's tables and their migrations. Several schemas can share one database."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection, Engine, String, column, inspect, select, table

from zaraba.bus.log import LogError, UnavailableError
from zaraba.storage.sql import storage_errors, take_turn


@dataclass(frozen=True)
class Schema:
    name: str
    revisions: Path

    @property
    def version_table(self) -> str:
        return f"{self.name}_version"

    def migrate(self, engine: Engine) -> None:
        with storage_errors(), engine.begin() as db:
            take_turn(db, "migration")
            if db.dialect.name == "sqlite":  # Its driver would commit each CREATE by itself.
                db.exec_driver_sql("BEGIN IMMEDIATE")
            if self._is_behind(db):
                self._upgrade(db)

    def check(self, engine: Engine) -> None:
        with storage_errors(), engine.connect() as db:
            if self._is_behind(db):
                raise UnavailableError(f"The {self.name} tables are waiting for `zaraba migrate`.")

    def _is_behind(self, db: Connection) -> bool:
        found, ours = 0, len(list(self.revisions.glob("v*.py")))
        if inspect(db).has_table(self.version_table):
            stamp = select(column("version_num", String)).select_from(table(self.version_table))
            found = int(db.scalar(stamp) or 0)
        if found > ours:
            raise LogError(
                f"The {self.name} tables are from a later version: revision {found}, "
                f"where this one knows {ours}. Upgrade Zaraba."
            )
        return found < ours

    def _upgrade(self, db: Connection) -> None:
        from alembic import command  # Slow to import.
        from alembic.config import Config

        config = Config(attributes={"connection": db, "version_table": self.version_table})
        options = {
            "script_location": Path(__file__).with_name("alembic"),
            "version_locations": self.revisions,
            "path_separator": "newline",
        }
        for name, value in options.items():
            config.set_main_option(name, str(value).replace("%", "%%"))
        command.upgrade(config, "head")
