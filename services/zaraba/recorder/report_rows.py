"""Write reports as the audit trail's rows.

A row's detail is the JSON of an `api.Report`, less its default values. It is written by hand,
because a general serializer costs more than the rest of an order's path together.
"""

from __future__ import annotations

import json
from datetime import tzinfo
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8
from pydantic_core import to_json

from zaraba.messages.values import OrderType, SelfMatch
from zaraba.order_reports.records import FillRecord, OrderRecord, OrderTerms, ReportRecord
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.members import member_of
from zaraba.rulebook.numbers import write_digits

COLUMNS: Final = (
    "shard",
    "serial",
    "time_ns",
    "kind",
    "member",
    "trader",
    "instrument",
    "order_id",
    "order_number",
    "request",
    "ending",
    "detail",
)
_QUOTE: Final = 34
_BACKSLASH: Final = 92


def report_values(reports: list[ReportRecord], zone: tzinfo) -> list[object]:
    """Return the values of COLUMNS for each report in turn, in one flat list."""
    values: list[object] = []
    for report in reports:
        order, subject = report.order, report.rejection or report.notice
        if subject is not None:
            instrument, order_id = subject.instrument, subject.id
        else:
            assert order is not None, "a report is about an order, a notice or a rejection"
            instrument, order_id = order.instrument, order.id
        ending = None
        if order is not None and not order.open_qty and report.kind != "invalidated":
            ending = str(order.cancel_cause or report.kind)
        values += [
            report.shard,
            report.serial,
            report.time_ns,
            report.kind,
            member_of(report.trader),
            report.trader,
            instrument,
            order_id,
            None if order is None else order.number,
            report.request,
            ending,
            report_json(report, zone),
        ]
    return values


def report_json(report: ReportRecord, zone: tzinfo) -> str:
    out = BytesWriter()
    _text(out, b'{"kind":', report.kind)
    _text(out, b',"shard":', report.shard)
    _number(out, b',"serial":', report.serial)
    _number(out, b',"time_ns":', report.time_ns)
    _text(out, b',"trader":', report.trader)
    if report.request:
        _text(out, b',"request":', report.request)
    if report.order is not None:
        _order(out, report.order)
    if report.previous_id:
        _text(out, b',"previous_id":', report.previous_id)
    if report.fill is not None:
        _fill(out, report.fill, format_time(report.time_ns, zone))
    if report.rejection is not None:
        out.write(b',"rejection":' + to_json(report.rejection))
    if report.notice is not None:
        out.write(b',"notice":' + to_json(report.notice))
    out.write(b"}")
    return out.getvalue().decode()


def _order(out: BytesWriter, order: OrderRecord) -> None:
    _text(out, b',"order":{"id":', order.id)
    _text(out, b',"trader":', order.trader)
    _text(out, b',"number":', order.number)
    _text(out, b',"instrument":', order.instrument)
    _text(out, b',"side":', order.side)
    _text(out, b',"price":', order.price)
    _number(out, b',"qty":', order.qty)
    _number(out, b',"open_qty":', order.open_qty)
    _number(out, b',"filled_qty":', order.filled_qty)
    _text(out, b',"average_price":', order.average_price)
    _text(out, b',"tif":', order.tif)
    _text(out, b',"expire":', None if order.expire is None else order.expire.isoformat())
    _text(out, b',"account":', order.account)
    _text(out, b',"status":', order.status())
    if order.cancel_cause is not None:
        _text(out, b',"cancel_cause":', order.cancel_cause)
    if order.terms is not None:
        _terms(out, order.terms)
    if order.customer:
        _text(out, b',"customer":', order.customer)
    out.write(b"}")


def _terms(out: BytesWriter, terms: OrderTerms) -> None:
    if terms.min_qty is not None:
        _number(out, b',"min_qty":', terms.min_qty)
    if terms.trigger is not None:
        _text(out, b',"trigger":', terms.trigger)
    if terms.is_dormant:
        out.write(b',"is_dormant":true')
    if terms.display_qty is not None:
        _number(out, b',"display_qty":', terms.display_qty)
    if terms.post_only:
        out.write(b',"post_only":true')
    if terms.self_match is not SelfMatch.ALLOW:
        _text(out, b',"self_match":', terms.self_match)
    if terms.order_type is not OrderType.ORDINARY:
        _text(out, b',"type":', terms.order_type)
    if terms.oco is not None:
        _text(out, b',"oco":', terms.oco)


def _fill(out: BytesWriter, fill: FillRecord, time: str) -> None:
    _text(out, b',"fill":{"time":', time)
    _text(out, b',"trade":', fill.trade)
    _text(out, b',"trader":', fill.trader)
    _text(out, b',"id":', fill.id)
    _text(out, b',"instrument":', fill.instrument)
    _text(out, b',"side":', fill.side)
    _number(out, b',"qty":', fill.qty)
    _text(out, b',"price":', fill.price)
    _text(out, b',"liquidity":', fill.liquidity)
    _text(out, b',"account":', fill.account)
    if fill.legs:
        out.write(b',"legs":' + to_json(fill.legs))
    if fill.invalidated:
        out.write(b',"invalidated":true')
    if fill.is_block:
        out.write(b',"is_block":true')
    if fill.customer:
        _text(out, b',"customer":', fill.customer)
    out.write(b"}")


def _text(out: BytesWriter, label: bytes, text: str | None) -> None:
    out.write(label)
    if text is None:
        out.write(b"null")
        return
    start = len(out)
    out.append(_QUOTE)
    for index in range(i64(len(text))):
        code: i64 = ord(text[index])
        if not 32 <= code <= 126 or code in (_QUOTE, _BACKSLASH):
            out.truncate(start)
            out.write(json.dumps(text, ensure_ascii=False).encode())
            return
        out.append(u8(code))
    out.append(_QUOTE)


def _number(out: BytesWriter, label: bytes, number: int) -> None:
    out.write(label)
    write_digits(out, number)
