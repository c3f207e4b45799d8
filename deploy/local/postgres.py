"""Run a real PostgreSQL server on loopback, with empty storage that is gone afterwards."""

from __future__ import annotations

import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from deploy.local.kafka import free_port

START_SECONDS = 60


class Postgres:
    def __init__(self, folder: Path, ip: str) -> None:
        found = shutil.which("initdb") or max(
            Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
        )
        if found is None:
            sys.exit("`initdb` is missing. Install the PostgreSQL server.")
        self._programs = Path(found).resolve().parent
        self._folder = folder
        self._user = "postgres" if os.geteuid() == 0 else None  # The server refuses to run as root.
        self._password = secrets.token_hex(12)
        self._ip, self._port = ip, free_port()
        self.process: subprocess.Popen[bytes] | None = None
        (folder / "password").write_text(self._password)
        if self._user:
            shutil.chown(folder, self._user)
            shutil.chown(folder / "password", self._user)
        self.run(
            "initdb",
            "-D",
            "data",
            "-U",
            "zaraba",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "--no-sync",
            "--encoding=UTF8",
            "--locale=C",
        )
        with (folder / "data" / "pg_hba.conf").open("a") as rules:
            rules.write("host all all samenet scram-sha-256\n")

    def start(self) -> None:
        options = ["-D", "data", "-h", self._ip, "-p", str(self._port), "-k", "", "-N", "300"]
        with (log := self._folder / "log").open("w") as output:
            self.process = subprocess.Popen(
                [self._programs / "postgres", *options],
                cwd=self._folder,
                user=self._user,
                stderr=output,
                env=os.environ | {"LC_ALL": "C"},
                start_new_session=True,
            )
        deadline = time.monotonic() + START_SECONDS
        while "ready to accept connections" not in log.read_text():
            if self.process.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"PostgreSQL did not start. Its log ends:\n{log.read_text()[-2000:]}")
            time.sleep(0.05)

    def signal(self, number: int) -> None:
        """To the server and each of its children."""
        if self.process and self.process.poll() is None:
            pid = self.process.pid
            os.kill(pid, signal.SIGSTOP)  # Or it would start more.
            children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
            for victim in [*map(int, children), pid]:
                with suppress(ProcessLookupError):
                    os.kill(victim, number)

    def kill(self) -> None:
        self.signal(signal.SIGKILL)
        if self.process:
            self.process.wait()

    def stop(self) -> None:
        if self.process:
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()

    def new_database(self) -> str:
        name = f"zaraba_{secrets.token_hex(4)}"
        self.run("createdb", "-h", self._ip, "-p", str(self._port), "-U", "zaraba", name)
        return f"postgresql://zaraba:{self._password}@{self._ip}:{self._port}/{name}"

    def run(self, program: str, *arguments: str) -> None:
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
def running_postgres(ip: str = "127.0.0.1") -> Iterator[Postgres]:
    with tempfile.TemporaryDirectory(prefix="zaraba-postgres-") as folder:
        server = Postgres(Path(folder), ip)
        try:
            server.start()
            yield server
        finally:
            server.stop()
