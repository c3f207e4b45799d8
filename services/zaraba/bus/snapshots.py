"""Where a service's snapshots are kept."""

from __future__ import annotations

import logging
import os
import threading
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from zaraba.messages.codec import SNAPSHOTS, DamagedRecordError
from zaraba.messages.snapshots import Snapshot

KEPT = 3
_CHECKSUM_BYTES = 4
_LARGE_BYTES = 1_000_000
_BYTES_FOR_MESSAGE = 4
logger = logging.getLogger(__name__)


class SnapshotStore(ABC):
    """One service's store. Its methods may block: the Runner calls them in a thread."""

    every_messages = 100_000
    last_bytes = 0  # The size of the snapshot last saved.

    def is_due(self, unsaved_messages: int) -> bool:
        """A large state is saved less often, so that saving it costs the same for each message."""
        is_large = self.last_bytes > _LARGE_BYTES
        least = self.last_bytes // _BYTES_FOR_MESSAGE if is_large else 0
        return unsaved_messages >= max(self.every_messages, least)

    @abstractmethod
    def load(self) -> Snapshot | None: ...

    @abstractmethod
    def save(self, snapshot: Snapshot) -> None: ...

    def is_kept_by_standby(self) -> bool:
        """Say whether a standby is taking the snapshots, so that its leader need not pause."""
        return False


class SnapshotFolder(SnapshotStore):
    """Snapshots as numbered files. A damaged one is passed over."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._busy = threading.Lock()  # A cancelled Runner leaves its thread to finish.
        folder.mkdir(parents=True, exist_ok=True)

    def load(self) -> Snapshot | None:
        return _first_whole(reversed(self._paths()))

    def load_oldest(self) -> Snapshot | None:
        """Return the one that a start would use if every later one were damaged."""
        return _first_whole(self._paths())

    def save(self, snapshot: Snapshot) -> None:
        with self._busy:
            self._write(snapshot)

    def _write(self, snapshot: Snapshot) -> None:
        paths = self._paths()
        partial = self._folder / "partial"
        with partial.open("wb") as file:
            self.last_bytes = file.write(sealed(snapshot))
            file.flush()
            os.fsync(file.fileno())
        number = int(paths[-1].stem) + 1 if paths else 0
        partial.replace(self._folder / f"{number:012d}.snapshot")
        for path in paths[: 1 - KEPT]:
            path.unlink()

    def _paths(self) -> list[Path]:
        return sorted(path for path in self._folder.glob("*.snapshot") if path.stem.isdigit())


def _first_whole(paths: Iterable[Path]) -> Snapshot | None:
    for path in paths:
        with suppress(FileNotFoundError):  # A running service has replaced it.
            if snapshot := unsealed(path.read_bytes(), str(path)):
                return snapshot
    return None


def sealed(snapshot: Snapshot) -> bytes:
    """Encode a snapshot as a CRC-32 and then the Avro record."""
    record = SNAPSHOTS.encode(snapshot)
    return _checksum(record) + record


def unsealed(data: bytes, name: str) -> Snapshot | None:
    """Decode a snapshot, or return None if it is damaged."""
    record = data[_CHECKSUM_BYTES:]
    try:
        if data[:_CHECKSUM_BYTES] != _checksum(record):
            raise DamagedRecordError("its checksum is wrong")
        return SNAPSHOTS.decode(record)
    except DamagedRecordError as error:
        logger.warning("Snapshot %s is damaged: %s. Using the one before.", name, error)
        return None


def _checksum(record: bytes) -> bytes:
    return zlib.crc32(record).to_bytes(_CHECKSUM_BYTES)
