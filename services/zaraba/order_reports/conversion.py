"""Convert between the records of the order's path and the public classes in `zaraba.api`."""

from __future__ import annotations

from datetime import tzinfo
from decimal import Decimal
from typing import Any, cast

from zaraba import api
from zaraba.order_reports.records import (
    NO_TERMS,
    FillRecord,
    OrderRecord,
    OrderTerms,
    ReportRecord,
)
from zaraba.rulebook.calendar.times import format_time


def public_report(report: ReportRecord, zone: tzinfo) -> api.Report:
    return api.Report(
        kind=cast(api.ReportKind, report.kind),
        shard=report.shard,
        serial=report.serial,
        time_ns=report.time_ns,
        trader=report.trader,
        request=report.request,
        order=public_order(report.order) if report.order else None,
        previous_id=report.previous_id,
        fill=_public_fill(report.fill, format_time(report.time_ns, zone)) if report.fill else None,
        rejection=report.rejection,
        notice=report.notice,
    )


def public_order(order: OrderRecord) -> api.Order:
    terms = order.terms or NO_TERMS
    return api.Order(
        id=order.id,
        trader=order.trader,
        number=order.number,
        instrument=order.instrument,
        side=order.side,
        price=_decimal(order.price),
        qty=order.qty,
        open_qty=order.open_qty,
        filled_qty=order.filled_qty,
        average_price=_decimal(order.average_price),
        tif=order.tif,
        expire=order.expire,
        account=order.account,
        status=cast(Any, order.status()),
        cancel_cause=order.cancel_cause,
        min_qty=terms.min_qty,
        trigger=_decimal(terms.trigger),
        is_dormant=terms.is_dormant,
        display_qty=terms.display_qty,
        post_only=terms.post_only,
        self_match=terms.self_match,
        type=terms.order_type,
        oco=terms.oco,
        customer=order.customer,
    )


def report_record(report: api.Report) -> ReportRecord:
    record = ReportRecord(
        kind=report.kind,
        shard=report.shard,
        serial=report.serial,
        time_ns=report.time_ns,
        trader=report.trader,
        request=report.request,
        order=order_record(report.order) if report.order else None,
    )
    record.previous_id = report.previous_id
    record.fill = _fill_record(report.fill) if report.fill else None
    record.rejection, record.notice = report.rejection, report.notice
    return record


def order_record(order: api.Order) -> OrderRecord:
    record = OrderRecord(
        order_id=order.id,
        trader=order.trader,
        number=order.number,
        instrument=order.instrument,
        side=order.side,
        price=_text(order.price),
        open_qty=order.qty - order.filled_qty,
        filled_qty=order.filled_qty,
        average_price=_text(order.average_price),
        tif=order.tif,
        expire=order.expire,
        account=order.account,
        terms=OrderTerms(
            min_qty=order.min_qty,
            trigger=_text(order.trigger),
            is_dormant=order.is_dormant,
            display_qty=order.display_qty,
            post_only=order.post_only,
            self_match=order.self_match,
            order_type=order.type,
            oco=order.oco,
        ),
        customer=order.customer,
    )
    if order.status == "cancelled":
        record.cancel(order.cancel_cause)
    return record


def _public_fill(fill: FillRecord, time: str) -> api.Fill:
    return api.Fill(
        time=time,
        trade=fill.trade,
        trader=fill.trader,
        id=fill.id,
        instrument=fill.instrument,
        side=fill.side,
        qty=fill.qty,
        price=Decimal(fill.price),
        liquidity=fill.liquidity,
        account=fill.account,
        legs=tuple(fill.legs),
        invalidated=fill.invalidated,
        is_block=fill.is_block,
        customer=fill.customer,
    )


def _fill_record(fill: api.Fill) -> FillRecord:
    record = FillRecord(
        trade=fill.trade,
        trader=fill.trader,
        order_id=fill.id,
        instrument=fill.instrument,
        side=fill.side,
        qty=fill.qty,
        price=f"{fill.price:f}",
        liquidity=fill.liquidity,
        account=fill.account,
        legs=list(fill.legs),
        customer=fill.customer,
    )
    record.invalidated, record.is_block = fill.invalidated, fill.is_block
    return record


def _decimal(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def _text(price: Decimal | None) -> str | None:
    return None if price is None else f"{price:f}"
