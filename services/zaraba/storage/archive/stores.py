"""Named files in a folder, or in a bucket of an S3-style store. Every method blocks."""

from __future__ import annotations

import os
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from zaraba.bus.log import LogError, UnavailableError

KEY_VARIABLES = "ZARABA_ARCHIVE_KEY_ID", "ZARABA_ARCHIVE_SECRET_KEY"
_PARTIAL = ".partial"
_ABANDONED_SECONDS = 3600


class ArchiveError(LogError):
    """The archive cannot be used, or lacks what it should hold."""


class ArchiveAwayError(ArchiveError, UnavailableError):
    """The archive's server may be back later."""


class Store(ABC):
    name: str

    @abstractmethod
    def put(self, name: str, data: bytes) -> None:
        """Return once the file is durable. Nobody ever sees a part of it."""

    @abstractmethod
    def get(self, name: str) -> bytes: ...

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """Return the full names of the files in a folder, in order."""


class FolderStore(Store):
    def __init__(self, path: Path) -> None:
        self.name = str(path)
        self._path = path

    def put(self, name: str, data: bytes) -> None:
        path = self._path / name
        partial = path.with_name(f"{path.name}.{os.getpid()}{_PARTIAL}")
        with self._errors():
            self._path.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.parent.mkdir(parents=True, exist_ok=True)
            _remove_abandoned(path.parent)
            try:
                with partial.open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)
            for folder in path.parents[: name.count("/") + 1]:
                _flush(folder)

    def get(self, name: str) -> bytes:
        with self._errors():
            return (self._path / name).read_bytes()

    def names(self, folder: str) -> list[str]:
        with self._errors():
            paths = [p for p in (self._path / folder).glob("*") if p.suffix != _PARTIAL]
            return sorted(f"{folder}/{path.name}" for path in paths)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            where = error.filename or self.name
            raise ArchiveError(f"The archive cannot be used: {where}: {error.strerror}.") from None


def _remove_abandoned(folder: Path) -> None:
    """A run that was killed leaves a file half written. A recent one may be another run's."""
    for path in folder.glob(f"*{_PARTIAL}"):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()


def _flush(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


class BucketStore(Store):
    """The library is given the address and the keys, so it looks nowhere else for either."""

    def __init__(self, url: str, endpoint: str, region: str) -> None:
        self.name = url
        self._bucket, _, prefix = url.removeprefix("s3://").partition("/")
        self._prefix = f"{prefix.strip('/')}/".lstrip("/")
        self._client = _client(url, endpoint, region)

    def put(self, name: str, data: bytes) -> None:
        with self._errors(name):
            self._client.put_object(Bucket=self._bucket, Key=self._prefix + name, Body=data)

    def get(self, name: str) -> bytes:
        with self._errors(name):
            found = self._client.get_object(Bucket=self._bucket, Key=self._prefix + name)
            return bytes(found["Body"].read())

    def names(self, folder: str) -> list[str]:
        with self._errors(folder):
            pages = self._client.get_paginator("list_objects_v2").paginate(
                Bucket=self._bucket, Prefix=f"{self._prefix}{folder}/"
            )
            keys = [found["Key"] for page in pages for found in page.get("Contents", [])]
        return sorted(key.removeprefix(self._prefix) for key in keys)

    @contextmanager
    def _errors(self, name: str) -> Iterator[None]:
        from botocore.exceptions import BotoCoreError, ClientError, ParamValidationError

        try:
            yield
        except (BotoCoreError, ClientError) as error:
            status = getattr(error, "response", None) or {}
            is_refusal = status.get("ResponseMetadata", {}).get("HTTPStatusCode", 500) < 500
            is_final = is_refusal or isinstance(error, ParamValidationError)
            cause = " ".join(str(error).split()).rstrip(".")
            kind = ArchiveError if is_final else ArchiveAwayError
            raise kind(f"The archive {self.name} cannot be used for {name}: {cause}.") from None


def _client(url: str, endpoint: str, region: str) -> Any:
    key_id, secret = (os.environ.get(name) for name in KEY_VARIABLES)
    if not (key_id and secret):
        raise ArchiveError(f"The archive {url} needs its keys, in {' and '.join(KEY_VARIABLES)}.")
    try:
        from boto3 import Session
        from botocore.config import Config
    except ImportError:
        raise ArchiveError(
            'A bucket needs more packages. In a clone: pip install ".[s3]"'
        ) from None
    settings = Config(
        connect_timeout=3,
        read_timeout=30,
        retries={"mode": "standard", "max_attempts": 2},
        defaults_mode="legacy",  # With "auto" it would ask a cloud's metadata server where it is.
        s3={"addressing_style": "path"},
        # Some stores lack Amazon's newer checksums, and every file is read back anyway.
        request_checksum_calculation="when_required",
    )
    return Session(key_id, secret, region_name=region).client(
        "s3", endpoint_url=endpoint, config=settings
    )
