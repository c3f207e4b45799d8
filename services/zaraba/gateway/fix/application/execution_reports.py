"""Write reports on orders as ExecutionReports and OrderCancelRejects."""

from __future__ import annotations

from typing import Final

from zaraba.api import Notice, Rejection
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.body import Body, timestamp
from zaraba.gateway.fix.protocol.session import Session
from zaraba.messages.values import (
    CancelCause,
    Liquidity,
    NoticeKind,
    NoticeState,
    Reason,
    Side,
    TimeInForce,
)
from zaraba.order_reports.records import FillRecord, OrderRecord, ReportRecord
from zaraba.rulebook.members import member_of

Tags = list[tuple[int, object]]
REQUEST_PREFIX: Final = "fix:"
SIDE_CODES = {Side.BUY: "1", Side.SELL: "2"}
_TIMES_IN_FORCE = {
    TimeInForce.DAY: 0,
    TimeInForce.GIS: 0,
    TimeInForce.GTC: 1,
    TimeInForce.IC: 3,
    TimeInForce.CV: 4,
}
_LAPSES = (CancelCause.SESSION_END, CancelCause.DAY_END, CancelCause.INSTRUMENT_EXPIRED)
_LIQUIDITIES: Final = {Liquidity.RESTING: 1, Liquidity.INCOMING: 2}
_NOTICE_STATES = {
    NoticeState.PENDING: 1,
    NoticeState.ACCEPTED: 2,
    NoticeState.DECLINED: 3,
    NoticeState.LAPSED: 6,
}
_OTHER = 99
_MARKET_OPTION = 8  # An ExecRestatementReason(378).
_ORDER_REJECT_REASONS = {
    Reason.UNKNOWN_INSTRUMENT: 1,
    Reason.CLOSED: 2,
    Reason.RESTRICTED: 2,
    Reason.CREDIT_LIMIT: 3,
    Reason.UNKNOWN_ORDER: 5,
    Reason.DUPLICATE_ID: 6,
    Reason.UNSUPPORTED: 11,
    Reason.QUANTITY: 13,
}
_CANCEL_REJECT_REASONS = {Reason.UNKNOWN_ORDER: 1, Reason.CREDIT_LIMIT: 2, Reason.DUPLICATE_ID: 6}


def send_report(session: Session, report: ReportRecord) -> None:
    """Send a report, unless it is a rejection of something other than this trader's FIX request.

    A resend makes the message again, so it may depend on nothing but the report and the session.
    """
    is_own = report.trader == session.their_id
    is_fix = report.request.startswith(REQUEST_PREFIX)
    exec_id = report.shard + "." + str(report.serial)
    order = report.order
    if report.notice is not None:
        body = session.begin(msg_types.TRADE_CAPTURE_REPORT)
        body.fields(notice_tags(report.notice, exec_id, report.time_ns))
    elif report.rejection is not None:
        if not (is_own and is_fix):
            return
        asked = report.request.removeprefix(REQUEST_PREFIX)
        kind, fields = rejection_message(report.rejection, asked, order, exec_id, report.time_ns)
        body = session.begin(kind)
        body.fields(fields)
    else:
        assert order is not None, "a report is about an order, a notice or a rejection"
        body = session.begin(msg_types.EXECUTION_REPORT)
        if is_fix and report.kind == "cancelled":
            body.text(tags.CL_ORD_ID, report.request.removeprefix(REQUEST_PREFIX))
            body.text(tags.ORIG_CL_ORD_ID, order.id)
        else:
            body.text(tags.CL_ORD_ID, order.id)
            body.text(tags.ORIG_CL_ORD_ID, report.previous_id)
        body.text(tags.EXEC_ID, exec_id)
        _write_execution(body, report, order)
        _write_order(body, order)
        body.time(tags.TRANSACT_TIME, report.time_ns)
        body.text(tags.COPY_MSG_INDICATOR, None if is_own else "Y")
        if report.fill is not None:
            _write_fill(body, report.fill)
    message = session.finish(body)
    message.shard, message.serial = report.shard, report.serial


def send_status(session: Session, order: OrderRecord, more: Tags) -> None:
    body = session.begin(msg_types.EXECUTION_REPORT)
    body.fields([(tags.CL_ORD_ID, order.id), (tags.EXEC_ID, 0), (tags.EXEC_TYPE, "I")])
    _write_order(body, order)
    body.fields(more)
    session.finish(body)


def rejection_message(
    why: Rejection, request_id: str, order: OrderRecord | None, exec_id: str, time_ns: int
) -> tuple[str, Tags]:
    text: Tags = [
        (tags.TEXT, f"{why.reason}: {why.message}"),
        (tags.TRANSACT_TIME, timestamp(time_ns)),
    ]
    if why.action in ("new", "status"):
        return msg_types.EXECUTION_REPORT, [
            (tags.ORDER_ID, "NONE"),
            (tags.CL_ORD_ID, request_id),
            (tags.EXEC_ID, exec_id),
            (tags.EXEC_TYPE, "8" if why.action == "new" else "I"),
            (tags.ORD_STATUS, 8),
            (tags.SYMBOL, why.instrument or "[N/A]"),
            (tags.SIDE, SIDE_CODES[why.side] if why.side else 7),
            (tags.LEAVES_QTY, 0),
            (tags.CUM_QTY, 0),
            (tags.AVG_PX, 0),
            (tags.ORD_REJ_REASON, _ORDER_REJECT_REASONS.get(why.reason, _OTHER)),
            *text,
        ]
    return msg_types.ORDER_CANCEL_REJECT, [
        (tags.ORDER_ID, order.number if order else "NONE"),
        (tags.CL_ORD_ID, request_id),
        (tags.ORIG_CL_ORD_ID, why.id or "NONE"),
        (tags.ORD_STATUS, _status(order) if order else 8),
        (tags.CXL_REJ_RESPONSE_TO, 1 if why.action == "cancel" else 2),
        (tags.CXL_REJ_REASON, _CANCEL_REJECT_REASONS.get(why.reason, _OTHER)),
        *_customer(order.customer if order else ""),
        *text,
    ]


def notice_tags(notice: Notice, report_id: str, time_ns: int) -> Tags:
    """Write a notice of a give-up or block trade as the body of a TradeCaptureReport."""
    when, is_block = timestamp(time_ns), notice.kind is NoticeKind.BLOCK
    parties = [
        (tags.NO_PARTY_IDS, 2),
        *_party(notice.trader, role=12),
        *_party(notice.carrier, role=17 if is_block else 14),
    ]
    return [
        (tags.TRADE_REPORT_ID, report_id),
        (tags.TRADE_REPORT_REF_ID, notice.id),
        (tags.TRADE_REPORT_TYPE, _NOTICE_STATES[notice.state]),
        (tags.TRD_TYPE, 1 if is_block else 3),
        (tags.SECONDARY_EXEC_ID, notice.trade),
        (tags.PREVIOUSLY_REPORTED, "N"),
        (tags.SYMBOL, notice.instrument),
        (tags.LAST_QTY, notice.qty),
        (tags.LAST_PX, notice.price),
        (tags.TRADE_DATE, f"{notice.trading_day:%Y%m%d}"),
        (tags.TRANSACT_TIME, when),
        (tags.NO_SIDES, 1),
        (tags.SIDE, SIDE_CODES[notice.side]),
        (tags.ORDER_ID, notice.trade or "NONE"),
        *parties,
        *_customer(notice.customer or notice.carrier_customer),
    ]


def _write_order(body: Body, order: OrderRecord) -> None:
    terms, expire = order.terms, order.expire
    is_stop = terms is not None and terms.trigger is not None
    body.text(tags.ORDER_ID, order.number)
    body.text(tags.ORD_STATUS, _status(order))
    body.text(tags.SYMBOL, order.instrument)
    body.text(tags.SIDE, "1" if order.side is Side.BUY else "2")
    body.number(tags.ORDER_QTY, order.qty)
    body.number(tags.ORD_TYPE, (1 if order.price is None else 2) + (2 if is_stop else 0))
    body.text(tags.PRICE, order.price)
    if terms is not None:
        body.text(tags.STOP_PX, terms.trigger)
        body.number(tags.MIN_QTY, terms.min_qty)
        body.number(tags.MAX_FLOOR, terms.display_qty)
        body.text(tags.EXEC_INST, "6" if terms.post_only else None)
        body.text(tags.CL_ORD_LINK_ID, terms.oco)
    if expire is not None:
        body.number(tags.TIME_IN_FORCE, 6)
        body.text(tags.EXPIRE_DATE, f"{expire:%Y%m%d}")
    else:
        is_day = order.tif is TimeInForce.DAY
        body.number(tags.TIME_IN_FORCE, 0 if is_day else _TIMES_IN_FORCE[order.tif])
    body.text(tags.TRADING_SESSION_ID, "GIS" if order.tif is TimeInForce.GIS else None)
    if order.customer:
        body.text(tags.ACCOUNT, order.customer)
        body.number(tags.ACCOUNT_TYPE, 1)
    else:
        body.text(tags.ACCOUNT, order.account)
    body.number(tags.LEAVES_QTY, order.open_qty)
    body.number(tags.CUM_QTY, order.filled_qty)
    body.text(tags.AVG_PX, order.average_price or "0")
    body.number(tags.NO_PARTY_IDS, 2)
    _write_party(body, member_of(order.trader), role=1)
    _write_party(body, order.trader, role=12)


def _write_execution(body: Body, report: ReportRecord, order: OrderRecord) -> None:
    kind = report.kind
    if kind == "accepted" or kind == "taken_over":
        body.text(tags.EXEC_TYPE, "0")
        body.text(tags.TEXT, None if kind == "accepted" else kind)
    elif kind == "filled" or kind == "invalidated":
        body.text(tags.EXEC_TYPE, "F" if kind == "filled" else "H")
    elif kind == "revised" and report.request:
        body.text(tags.EXEC_TYPE, "5")
    elif kind == "revised" or kind == "triggered":
        # With no request, an On-Open order has become a limit order, or an OCO partner has traded.
        body.text(tags.EXEC_TYPE, "D")
        body.number(tags.EXEC_RESTATEMENT_REASON, _MARKET_OPTION)
        body.text(tags.TEXT, kind if kind == "triggered" else None)
    else:
        body.text(tags.EXEC_TYPE, _status(order))
        body.text(tags.TEXT, order.cancel_cause or kind)


def _status(order: OrderRecord) -> str:
    if order.is_cancelled:
        return "C" if order.cancel_cause in _LAPSES else "4"
    return "2" if not order.open_qty else "1" if order.filled_qty else "0"


def _write_fill(body: Body, fill: FillRecord) -> None:
    body.number(tags.LAST_QTY, fill.qty)
    body.text(tags.LAST_PX, fill.price)
    body.text(tags.SECONDARY_EXEC_ID, fill.trade)
    body.number(tags.LAST_LIQUIDITY_IND, _LIQUIDITIES.get(fill.liquidity))
    if fill.legs:
        body.number(tags.MULTI_LEG_REPORTING_TYPE, 3)
        body.number(tags.NO_LEGS, len(fill.legs))
    for leg in fill.legs:
        body.text(tags.LEG_SYMBOL, leg.instrument)
        body.text(tags.LEG_SIDE, SIDE_CODES[leg.side])
        body.number(tags.LEG_QTY, leg.qty)
        body.text(tags.LEG_LAST_PX, f"{leg.price:f}")


def _write_party(body: Body, name: str, role: int) -> None:
    body.text(tags.PARTY_ID, name)
    body.text(tags.PARTY_ID_SOURCE, "D")
    body.number(tags.PARTY_ROLE, role)


def _customer(code: str) -> Tags:
    return [(tags.ACCOUNT, code), (tags.ACCOUNT_TYPE, 1)] if code else []


def _party(name: str, role: int) -> Tags:
    return [(tags.PARTY_ID, name), (tags.PARTY_ID_SOURCE, "D"), (tags.PARTY_ROLE, role)]
