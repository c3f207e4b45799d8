"""Read a clearing report for a gateway, which knows the members but not the ledger."""

from __future__ import annotations

import asyncio
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Engine

from zaraba.clearing.reports.members import HEADERS, Reports
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.store.audit import archive_refusal
from zaraba.storage.archive.location import location_of
from zaraba.storage.archive.stores import ArchiveError
from zaraba.storage.sql import one_moment


async def read_report(
    gateway: Gateway,
    ledger: Engine,
    name: str,
    members: Collection[str] | None,
    first: date,
    last: date,
) -> list[Sequence[Any]]:
    known, venue = gateway.directory.members, gateway.market.venue
    archive = await gateway.database.read(location_of)

    def clearing_member(code: str) -> str:
        return known[code].clearing_member if code in known else code

    def read() -> list[Sequence[Any]]:
        with one_moment(ledger) as db:
            reports = Reports(db, venue, clearing_member, members, first, last, archive)
            return [HEADERS[name].split(","), *getattr(reports, name)()]

    # A name that no database could hold is nobody's.
    members = members and [code for code in members if code.isprintable()]
    try:
        return await asyncio.to_thread(read)
    except ArchiveError as error:
        raise archive_refusal(error) from error
