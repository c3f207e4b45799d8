"""A real S3-style server on loopback, from conda-forge, for the archive's tests."""

from __future__ import annotations

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from deploy.local.conda import conda_program
from deploy.local.daemon import page, running
from deploy.local.kafka import free_port

PACKAGES = ("minio-server",)
BUCKET = "zaraba"


class ObjectStore(NamedTuple):
    endpoint: str
    key_id: str
    secret: str
    folder: Path


@contextmanager
def running_object_store() -> Iterator[ObjectStore]:
    address, key_id, secret = f"127.0.0.1:{free_port()}", "zaraba", secrets.token_hex(16)
    with tempfile.TemporaryDirectory(prefix="zaraba-s3-") as name:
        folder = Path(name)
        (folder / "data" / BUCKET).mkdir(parents=True)
        settings = (
            f"MINIO_ROOT_USER={key_id}",
            f"MINIO_ROOT_PASSWORD={secret}",
            "MINIO_UPDATE=off",  # It would ask its makers for a newer version.
            "MINIO_BROWSER=off",
        )
        server = (
            str(conda_program("minio", "minio", PACKAGES)),
            "server",
            "--quiet",
            "--address",
            address,
        )
        command = ["env", *settings, *server, "--certs-dir", f"{folder}/certs", f"{folder}/data"]
        health = f"http://{address}/minio/health/cluster"
        with running(command, folder / "log", lambda: page(health) is not None):
            yield ObjectStore(f"http://{address}", key_id, secret, folder / "data" / BUCKET)
