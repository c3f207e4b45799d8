"""Run a real PostgreSQL server on loopback, with empty storage that is gone afterwards."""

from __future__ import annotations

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from deploy.local.kafka import free_port


class Postgres:
    def __init__(self, folder: Path) -> None:
        found = shutil.which("initdb") or max(
            Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
        )
        if found is None:
            sys.exit("`initdb` is missing. Install the PostgreSQL server.")
        self._programs = Path(found).resolve().parent
        self._folder = folder
        self._user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.
        self._password = secrets.token_hex(12)
        self._port = free_port()
        (folder / "password").write_text(self._password)
        if self._user:
            shutil.chown(folder, self._user)
            shutil.chown(folder / "password", self._user)
        self._run(
            "initdb",
            "-D",
            "data",
            "-U",
            "zaraba",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "--no-sync",
        )

    def start(self) -> None:
        options = f"-h 127.0.0.1 -p {self._port} -k {self._folder}"
        self._run("pg_ctl", "start", "--wait", "-D", "data", "-l", "log", "-o", options)

    def kill(self) -> None:
        self._run("pg_ctl", "stop", "-D", "data", "--mode=immediate")

    def new_database(self) -> str:
        name = f"zaraba_{secrets.token_hex(4)}"
        self._run("createdb", "-h", "127.0.0.1", "-p", str(self._port), "-U", "zaraba", name)
        return f"postgresql+psycopg://zaraba:{self._password}@127.0.0.1:{self._port}/{name}"

    def _run(self, program: str, *arguments: str) -> None:
        environment = os.environ | {"PGPASSWORD": self._password}
        command = [str(self._programs / program), *arguments]
        subprocess.run(
            command,
            cwd=self._folder,
            user=self._user,
            env=environment,
            check=True,
            stdout=subprocess.DEVNULL,
        )


@contextmanager
def running_postgres() -> Iterator[Postgres]:
    with tempfile.TemporaryDirectory(prefix="zaraba-postgres-") as folder:
        server = Postgres(Path(folder))
        server.start()
        try:
            yield server
        finally:
            server.kill()
