"""This route gives reports as JSON or CSV. A member sees only its own rows."""

from __future__ import annotations

import csv
import io
from calendar import monthrange
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic_core import to_json

from zaraba.api import Report
from zaraba.files.spreadsheet import as_cell
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.actions.catalogue import REPORTS
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http.context import Caller, TheBackoffice, TheGateway
from zaraba.gateway.orders.fields import read_date
from zaraba.gateway.store.audit import MAX_RECORD_ROWS, Search
from zaraba.messages.values import Account, NoticeKind, NoticeState, Reason
from zaraba.rulebook.calendar.times import FIRST_YEAR, LAST_YEAR, format_time, local_date, local_ns
from zaraba.rulebook.errors import Refusal, suggestion

router = APIRouter(tags=["reports"])
_OF_THE_MARKET = ("market", "prices", "bonds", "investors")
_OF_A_MOMENT = ("margin", "positions", "default", "clearers")
_OF_ALL_ACCOUNTS = ("default", "clearers")  # Their sums take in the customers' accounts.
_ORDER_COLUMNS = (
    "trader",
    "id",
    "number",
    "instrument",
    "side",
    "account",
    "tif",
    "price",
    "qty",
    "open_qty",
    "trigger",
    "type",
    "oco",
)


@router.get("/reports/{name}", description=f"`name` is one of: {', '.join(REPORTS)}.")
async def get_report(
    name: str,
    caller: Caller,
    gateway: TheGateway,
    backoffice: TheBackoffice,
    period: Annotated[
        str | None, Query(description="YYYY-MM-DD or YYYY-MM; by default the present trading day")
    ] = None,
    member: str | None = None,
    form: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> Response:
    if name not in REPORTS:
        raise Refusal(Reason.INVALID, f"There is no such report. {suggestion(name, REPORTS)}")
    if member is not None and name in _OF_THE_MARKET:
        raise Refusal(Reason.INVALID, f"The {name} report is not by member. Leave `member` out.")
    scope, (first, last) = gateway.scope(caller), _days(gateway, period)
    if period is None and name in _OF_A_MOMENT:  # Contracts may be in different trading days.
        first, last = date.min, date.max
    if name == "orders":
        if period is None:  # A trading day may run past midnight, or begin the evening before.
            today = local_date(gateway.now_ns(), gateway.market.venue.zone)
            first, last = min(first, today), max(last, today)
        header, *rows = await _order_record(gateway, scope, member, first, last)
    else:
        members = scope.members if member is None else [member] * scope.sees_member(member)
        header, *rows = await backoffice.report(name, members, first, last)
        if not scope.sees_customers and name in _OF_ALL_ACCOUNTS:
            rows = []
        elif not scope.sees_customers and "account" in header:
            rows = [row for row in rows if row[header.index("account")] != Account.CUSTOMER]
    if form == "json":
        return Response(
            to_json([dict(zip(header, row, strict=True)) for row in rows]),
            media_type="application/json",
        )
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([header, *(map(as_cell, row) for row in rows)])
    return Response(out.getvalue(), media_type="text/csv")


def _days(gateway: Gateway, period: str | None) -> tuple[date, date]:
    if period is None:
        days = [found.trading_day for found in gateway.market.periods()]
        today = min(days, default=local_date(gateway.now_ns(), gateway.market.venue.zone))
        return today, today
    is_month = period.count("-") == 1
    first = read_date(f"{period}-01" if is_month else period, "period")
    if not FIRST_YEAR <= first.year <= LAST_YEAR:
        raise Refusal(
            Reason.INVALID, f"The period is outside the years {FIRST_YEAR} to {LAST_YEAR}."
        )
    return first, first.replace(day=monthrange(first.year, first.month)[1]) if is_month else first


async def _order_record(
    gateway: Gateway, scope: Scope, member: str | None, first: date, last: date
) -> list[Sequence[Any]]:
    """List every event of each order, by calendar day (TFX Article 79-2; FX Article 8)."""
    zone = gateway.market.venue.zone
    search = Search(
        member=member,
        since_ns=local_ns(first, 0, zone),
        until_ns=local_ns(last + timedelta(1), 0, zone),
    )
    reports = await gateway.audit.entered_orders(scope, search)
    if len(reports) > MAX_RECORD_ROWS:
        cause = (
            f"That is over {MAX_RECORD_ROWS:,} rows. Ask for one day or member, "
            "or export /audit.csv."
        )
        raise Refusal(Reason.INVALID, cause)
    header = (
        "time",
        "event",
        *_ORDER_COLUMNS,
        "trade",
        "fill_qty",
        "fill_price",
        "block",
        "customer",
    )
    rows: list[Sequence[Any]] = [header]
    for report in reports:
        if cells := _record_cells(report):
            cells["time"] = format_time(report.time_ns, zone)
            rows.append([cells.get(name) for name in header])
    return rows


def _record_cells(report: Report) -> dict[str, Any]:
    """Return a report's row of the order record.

    A notice has one only if it moved a trade's lots. A block order that met its opposite has fills.
    """
    fill, notice = report.fill, report.notice
    if notice is not None and (notice.state is not NoticeState.ACCEPTED or not notice.trade):
        return {}
    cells = {name: getattr(notice or report.order, name, None) for name in _ORDER_COLUMNS}
    cells |= {"event": report.kind, "block": fill is not None and fill.is_block}
    cells["customer"] = report.order.customer if report.order else ""
    if traded := fill or notice:
        cells |= {"trade": traded.trade, "fill_qty": traded.qty, "fill_price": traded.price}
    if notice is not None:
        cells["event"] = "taken_up" if notice.account else "given_up"
        cells["trader"] = notice.carrier if notice.account else notice.trader
        cells["customer"] = notice.carrier_customer if notice.account else notice.customer
        cells["block"] = notice.kind is NoticeKind.BLOCK
    return cells
