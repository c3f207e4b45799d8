"""Add to the audit trail from many processes at once, and still let a reader page through it.

A row's number is drawn before its commit, so on PostgreSQL a lower number can appear after a higher
one. Writers therefore share a lock, which a reader takes alone for an instant to learn up to which
number nothing more can appear. Each holds it within one message, so no stalled process can keep it.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence

from sqlalchemy import Connection

from zaraba.storage.scripts import IF_NEW, Script
from zaraba.storage.tables import audit

_LOCK = zlib.crc32(b"zaraba.trail")
_HIGHEST = "SELECT COALESCE(MAX(number), 0) FROM audit"


def append_to_trail(script: Script, names: Sequence[str], values: Sequence[object]) -> None:
    if values and script.is_postgres:
        script.execute(f"SELECT pg_advisory_xact_lock_shared({_LOCK})")
    script.insert(audit, names, values, IF_NEW)


def remove_repeats(script: Script, shard: str) -> None:
    """A recorder that starts again rewrites reports, and those that were packed meet no row."""
    packed = "SELECT MAX(last_serial) FROM audit_spans WHERE shard = ?"
    script.execute(f"DELETE FROM audit WHERE shard = ? AND serial <= ({packed})", shard, shard)


def last_settled_number(db: Connection) -> int:
    """Return a number up to which the trail is whole."""
    if db.dialect.name != "postgresql":
        return int(db.exec_driver_sql(_HIGHEST).scalar_one())
    # The statement's view of the table would be older than the lock. A sequence has no such view.
    query = f"SELECT pg_advisory_xact_lock({_LOCK}), pg_sequence_last_value('audit_number_seq')"
    return int(db.exec_driver_sql(query).one()[1] or 0)
