"""Where a market's archive is. The database says, so that every process finds it."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, select

from zaraba.storage.archive.stores import ArchiveError, BucketStore, FolderStore, Store
from zaraba.storage.tables import settings


class Location(NamedTuple):
    to: str  # An absolute path, or s3://BUCKET/PREFIX.
    endpoint: str = ""
    region: str = ""


@lru_cache(maxsize=4)
def store_at(location: Location) -> Store:
    if location.to.startswith("s3://"):
        return BucketStore(*location)
    return FolderStore(Path(location.to))


def location_of(db: Connection) -> Location | None:
    found = db.scalar(select(settings.c.value).filter_by(name="archive"))
    return Location(*found) if found else None


def archive_of(db: Connection) -> Store:
    return required_store(location_of(db))


def required_store(location: Location | None) -> Store:
    if location is None:
        raise ArchiveError("The database does not say where the archive is. Run `zaraba archive`.")
    return store_at(location)
