"""A market's data folder: its lock, its files, and the logins of its first start."""

from __future__ import annotations

import fcntl
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from zaraba.bus.snapshots import SnapshotFolder
from zaraba.files.table import read_table
from zaraba.rulebook.errors import InputError

FORMAT = 2


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.log = path / "log.sqlite"
        self.gateway_database = path / "gateway.sqlite"
        self.clearing_database = path / "clearing.sqlite"
        self.snapshots = path / "snapshots"
        self.logins = path / "logins.csv"
        self._format = path / "format"
        self._addresses = path / "addresses.json"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The system lifts the lock when its process ends, however that happens."""
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = (self.path / "lock").open("a+")
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{self.path}: cannot be used for data: {cause}.") from None
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{self.path} is in use by another exchange. Stop it, or choose another --data."
                ) from None
            self._check_format()
            for database in (self.log, self.gateway_database, self.clearing_database):
                os.close(os.open(database, os.O_CREAT | os.O_WRONLY, 0o600))
            self.snapshots.mkdir(mode=0o700, exist_ok=True)
            yield

    def has_stopped(self) -> bool:
        """Whether an exchange once ran here, and none does now."""
        try:
            with (self.path / "lock").open() as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            return False
        return True

    def write_logins(self, rows: Iterable[tuple[str, str, str]]) -> None:
        lines = ["trader,password,role", *map(",".join, rows)]
        self._replace(self.logins, "\n".join(lines) + "\n")

    def read_logins(self) -> list[dict[str, str]]:
        names = ("trader", "password")
        return list(read_table(self.logins, (*names, "role"), names).values())

    def write_addresses(self, http_url: str, fix_host: str, fix_port: int) -> None:
        self._replace(
            self._addresses,
            json.dumps({"http": http_url, "fix_host": fix_host, "fix_port": fix_port}),
        )

    def http_url(self) -> str:
        return str(json.loads(self._addresses.read_text())["http"])

    def read_format(self) -> int:
        found = self._format.read_text(errors="replace").strip()
        if found not in map(str, range(1, FORMAT + 1)):
            raise InputError(
                f"{self.path} has data format {found[:20]}, "
                f"and this version reads up to {FORMAT}. Upgrade Zaraba."
            )
        return int(found)

    def mark_format(self) -> None:
        """From now on an earlier release refuses the folder."""
        self._replace(self._format, f"{FORMAT}\n")

    def snapshots_of(self, service: str) -> SnapshotFolder:
        return SnapshotFolder(self.snapshots / service)

    def _check_format(self) -> None:
        if not self._format.exists():
            self.mark_format()
        self.read_format()

    def _replace(self, path: Path, text: str) -> None:
        partial = path.with_suffix(".partial")
        with os.fdopen(os.open(partial, os.O_CREAT | os.O_WRONLY | os.O_TRUNC, 0o600), "w") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
