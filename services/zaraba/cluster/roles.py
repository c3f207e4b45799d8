"""Give each service a PostgreSQL role that has its rights and no others."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import ProgrammingError

from zaraba.bus.log import UnavailableError
from zaraba.cluster.rights import RIGHTS, Rights
from zaraba.storage.sql import storage_errors, take_turn

_NOT_PERMITTED = "42501"
_SEQUENCES = text(
    "SELECT s.oid::regclass::text FROM pg_class s JOIN pg_depend d ON d.objid = s.oid "
    "WHERE s.relkind = 'S' AND d.refobjid = to_regclass(:table)"
)
_POLICIES = text("SELECT polname FROM pg_policy WHERE polrelid = 'snapshots'::regclass")
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Roles:
    prefix: str  # A role's name is this and then its service's.
    passwords: Mapping[str, str] = field(repr=False)  # By service.


def grant_rights(engine: Engine, roles: Roles) -> None:
    """It is one transaction, so a running service never lacks a right in between."""
    with storage_errors(), engine.begin() as db:
        take_turn(db, "migration")
        granted = []
        for service, rights in RIGHTS.items():
            role = roles.prefix + service
            if password := roles.passwords.get(service):
                _admit(db, role, password)
            if _exists(db, role):
                _grant(db, role, rights)
                if "INSERT" in rights.get("snapshots", ()):
                    _keep_to_own_snapshots(db, role, service)
                granted.append(role)
    logger.info("These roles have their services' rights: %s.", ", ".join(granted) or "none")


def _exists(db: Connection, role: str) -> bool:
    return bool(db.scalar(text("SELECT 1 FROM pg_roles WHERE rolname = :role"), {"role": role}))


def _admit(db: Connection, role: str, password: str) -> None:
    driver: Any = db.connection.driver_connection
    # It is hashed here, so that the server's log of statements cannot show it.
    hashed = driver.pgconn.encrypt_password(password.encode(), role.encode(), b"scram-sha-256")
    verb = "ALTER" if (exists := _exists(db, role)) else "CREATE"
    try:
        with db.begin_nested():
            db.exec_driver_sql(f"{verb} ROLE \"{role}\" LOGIN PASSWORD '{hashed.decode()}'")
    except ProgrammingError as error:
        if getattr(error.orig, "sqlstate", None) != _NOT_PERMITTED:
            raise
        if not exists:  # This may pass, since CloudNativePG gives CREATEROLE a moment later.
            cure = "Create it yourself, or give CREATEROLE to the user of --database."
            raise UnavailableError(f"The role {role} cannot be created. {cure}") from None
        logger.info("The role %s keeps its password, which this user may not change.", role)


def _grant(db: Connection, role: str, rights: Rights) -> None:
    for table in sorted({table for some in RIGHTS.values() for table in some}):
        privileges = rights.get(table, frozenset())
        _set(db, role, f'TABLE "{table}"', sorted(privileges))
        needs = {"SELECT": "SELECT", "INSERT": "USAGE"}
        for sequence in db.scalars(_SEQUENCES, {"table": table}).all():
            _set(db, role, f"SEQUENCE {sequence}", [needs[p] for p in needs if p in privileges])


def _set(db: Connection, role: str, target: str, privileges: list[str]) -> None:
    db.exec_driver_sql(f'REVOKE ALL ON {target} FROM "{role}"')
    if privileges:
        db.exec_driver_sql(f'GRANT {", ".join(privileges)} ON {target} TO "{role}"')


def _keep_to_own_snapshots(db: Connection, role: str, service: str) -> None:
    """A service that could write a shard's snapshot could put any order in its books.

    Making a policy locks the table, so one that exists is left alone.
    """
    policies = set(db.scalars(_POLICIES))
    if "others" not in policies:
        db.exec_driver_sql("ALTER TABLE snapshots ENABLE ROW LEVEL SECURITY")
        db.exec_driver_sql("CREATE POLICY others ON snapshots USING (true)")
    for verb, clause in (("insert", "WITH CHECK"), ("update", "USING"), ("delete", "USING")):
        if (name := f"{role}_{verb}") not in policies:
            db.exec_driver_sql(
                f'CREATE POLICY "{name}" ON snapshots AS RESTRICTIVE FOR {verb} TO "{role}" '
                f"{clause} (split_part(service, '.', 1) = '{service}')"
            )
