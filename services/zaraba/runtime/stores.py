"""Everything that a market keeps, for a command that works on it from outside the services."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import Engine

from zaraba.bus.log import Log
from zaraba.bus.snapshots import SnapshotStore
from zaraba.storage.database import Database


class Stores(NamedTuple):
    log: Log
    database: Database
    ledger: Engine
    snapshots: Callable[[str], SnapshotStore]  # By the name of a service.
