"""These routes search and export the audit trail."""

from __future__ import annotations

import csv
import io
from collections.abc import AsyncIterator
from dataclasses import astuple, fields, replace
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from fastapi.responses import StreamingResponse

from zaraba.api import AuditEntry
from zaraba.files.spreadsheet import as_text
from zaraba.gateway.http.admin import read_time
from zaraba.gateway.http.context import Caller, TheGateway
from zaraba.gateway.store.audit import PAGE, Search

router = APIRouter(tags=["audit"])


async def _search(
    gateway: TheGateway,
    trader: str | None = None,
    member: str | None = None,
    instrument: str | None = None,
    order_id: Annotated[str | None, Query(alias="id")] = None,
    kind: str | None = None,
    since: str | None = None,
    until: str | None = None,
    after: Annotated[
        int, Query(ge=0, lt=2**63, description="only entries with a higher number")
    ] = 0,
) -> Search:
    since_ns, until_ns = (read_time(gateway, text) if text else None for text in (since, until))
    return Search(
        trader=trader,
        member=member,
        instrument=instrument,
        order_id=order_id,
        kind=kind,
        since_ns=since_ns,
        until_ns=until_ns,
        after=after,
    )


Searched = Annotated[Search, Depends(_search)]


@router.get("/audit")
async def search_audit(
    caller: Caller,
    gateway: TheGateway,
    search: Searched,
    limit: Annotated[int, Query(ge=1, le=10_000)] = PAGE,
) -> list[AuditEntry]:
    """Search the orders, logons and actions that you may see. The oldest come first."""
    return await gateway.audit.search(gateway.scope(caller), search, limit)


@router.get("/audit.csv", response_class=StreamingResponse)
async def export_audit(caller: Caller, gateway: TheGateway, search: Searched) -> StreamingResponse:
    """Export every audit entry that matches the search as CSV, with no limit on their number."""
    # A refusal has its status only before the first byte. A later one breaks the connection.
    first = await gateway.audit.search(gateway.scope(caller), search, PAGE)

    async def pages() -> AsyncIterator[str]:
        yield ",".join(column.name for column in fields(AuditEntry)) + "\n"
        entries = first
        while entries:
            out = io.StringIO()
            rows = (
                [as_text(" ".join(str(cell).splitlines())) for cell in astuple(entry)]
                for entry in entries
            )
            csv.writer(out, lineterminator="\n").writerows(rows)
            yield out.getvalue()
            rest = replace(search, after=entries[-1].number)
            entries = await gateway.audit.search(gateway.scope(caller), rest, PAGE)

    return StreamingResponse(pages(), media_type="text/csv")
