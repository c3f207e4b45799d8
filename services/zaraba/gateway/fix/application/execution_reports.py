"""Write reports on orders as ExecutionReports and OrderCancelRejects."""

from __future__ import annotations

from zaraba.api import Fill, Notice, Order, Rejection, Report
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.wire import timestamp
from zaraba.messages.values import (
    CancelCause,
    Liquidity,
    NoticeKind,
    NoticeState,
    Reason,
    Side,
    TimeInForce,
)
from zaraba.rulebook.members import member_of

Tags = list[tuple[int, object]]
REQUEST_PREFIX = "fix:"
SIDE_CODES = {Side.BUY: "1", Side.SELL: "2"}
_TIMES_IN_FORCE = {
    TimeInForce.DAY: 0,
    TimeInForce.GIS: 0,
    TimeInForce.GTC: 1,
    TimeInForce.IC: 3,
    TimeInForce.CV: 4,
}
_LAPSES = (CancelCause.SESSION_END, CancelCause.DAY_END, CancelCause.INSTRUMENT_EXPIRED)
_LIQUIDITIES = {Liquidity.RESTING: 1, Liquidity.INCOMING: 2}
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
    Reason.UNKNOWN_ORDER: 5,
    Reason.DUPLICATE_ID: 6,
    Reason.UNSUPPORTED: 11,
    Reason.QUANTITY: 13,
}
_CANCEL_REJECT_REASONS = {Reason.UNKNOWN_ORDER: 1, Reason.DUPLICATE_ID: 6}


def report_message(report: Report, viewer: str) -> tuple[str, Tags] | None:
    """Return the MsgType and body that give `viewer` a report, or None if nothing is to be sent.

    A rejection goes only to the trader whose FIX request caused it.
    """
    own = report.trader == viewer
    asked = (
        report.request.removeprefix(REQUEST_PREFIX)
        if report.request.startswith(REQUEST_PREFIX)
        else ""
    )
    exec_id = f"{report.shard}.{report.serial}"
    if report.notice is not None:
        return msg_types.TRADE_CAPTURE_REPORT, notice_tags(report.notice, exec_id, report.time_ns)
    if report.rejection is not None:
        return (
            rejection_message(report.rejection, asked, report.order, exec_id, report.time_ns)
            if own and asked
            else None
        )
    order = report.order
    assert order is not None, "a report is about an order or a rejection"
    ids: Tags = [(tags.CL_ORD_ID, order.id), (tags.ORIG_CL_ORD_ID, report.previous_id)]
    if report.kind == "cancelled" and asked:
        ids = [(tags.CL_ORD_ID, asked), (tags.ORIG_CL_ORD_ID, order.id)]
    body = [
        *ids,
        (tags.EXEC_ID, exec_id),
        *_execution(report, order),
        *order_tags(order),
        (tags.TRANSACT_TIME, timestamp(report.time_ns)),
    ]
    return msg_types.EXECUTION_REPORT, [
        *body,
        (tags.COPY_MSG_INDICATOR, None if own else "Y"),
        *(_fill_tags(report.fill) if report.fill else []),
    ]


def rejection_message(
    why: Rejection, request_id: str, order: Order | None, exec_id: str, time_ns: int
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
        (tags.ORDER_ID, notice.trade),
        *parties,
    ]


def status_tags(order: Order) -> Tags:
    return [
        (tags.CL_ORD_ID, order.id),
        (tags.EXEC_ID, 0),
        (tags.EXEC_TYPE, "I"),
        *order_tags(order),
    ]


def order_tags(order: Order) -> Tags:
    kind = (1 if order.price is None else 2) + 2 * (order.trigger is not None)
    return [
        (tags.ORDER_ID, order.number),
        (tags.ORD_STATUS, _status(order)),
        (tags.SYMBOL, order.instrument),
        (tags.SIDE, SIDE_CODES[order.side]),
        (tags.ORDER_QTY, order.qty),
        (tags.ORD_TYPE, kind),
        (tags.PRICE, order.price),
        (tags.STOP_PX, order.trigger),
        (tags.MIN_QTY, order.min_qty),
        (tags.MAX_FLOOR, order.display_qty),
        (tags.EXEC_INST, 6 if order.post_only else None),
        (tags.CL_ORD_LINK_ID, order.oco),
        (tags.TIME_IN_FORCE, 6 if order.expire else _TIMES_IN_FORCE[order.tif]),
        (tags.EXPIRE_DATE, order.expire and f"{order.expire:%Y%m%d}"),
        (tags.TRADING_SESSION_ID, "GIS" if order.tif is TimeInForce.GIS else None),
        (tags.ACCOUNT, order.account),
        (tags.LEAVES_QTY, order.open_qty),
        (tags.CUM_QTY, order.filled_qty),
        (tags.AVG_PX, order.average_price or 0),
        (tags.NO_PARTY_IDS, 2),
        *_party(member_of(order.trader), role=1),
        *_party(order.trader, role=12),
    ]


def _execution(report: Report, order: Order) -> Tags:
    if report.kind == "filled":
        return [(tags.EXEC_TYPE, "F")]
    if report.kind == "invalidated":
        return [(tags.EXEC_TYPE, "H")]
    if report.kind == "triggered":
        return [
            (tags.EXEC_TYPE, "D"),
            (tags.EXEC_RESTATEMENT_REASON, _MARKET_OPTION),
            (tags.TEXT, "triggered"),
        ]
    if report.kind == "revised":
        # With no request, an On-Open order has become a limit order, or an OCO partner has traded.
        return (
            [(tags.EXEC_TYPE, 5)]
            if report.request
            else [(tags.EXEC_TYPE, "D"), (tags.EXEC_RESTATEMENT_REASON, _MARKET_OPTION)]
        )
    if report.kind in ("accepted", "taken_over"):
        return [
            (tags.EXEC_TYPE, 0),
            (tags.TEXT, "taken_over" if report.kind == "taken_over" else None),
        ]
    return [(tags.EXEC_TYPE, _status(order)), (tags.TEXT, order.cancel_cause or report.kind)]


def _status(order: Order) -> str:
    if order.status == "cancelled":
        return "C" if order.cancel_cause in _LAPSES else "4"
    return "2" if order.status == "filled" else "1" if order.filled_qty else "0"


def _fill_tags(fill: Fill) -> Tags:
    body: Tags = [
        (tags.LAST_QTY, fill.qty),
        (tags.LAST_PX, fill.price),
        (tags.SECONDARY_EXEC_ID, fill.trade),
        (tags.LAST_LIQUIDITY_IND, _LIQUIDITIES.get(fill.liquidity)),
    ]
    if fill.legs:
        body += [(tags.MULTI_LEG_REPORTING_TYPE, 3), (tags.NO_LEGS, len(fill.legs))]
    for leg in fill.legs:
        body += [
            (tags.LEG_SYMBOL, leg.instrument),
            (tags.LEG_SIDE, SIDE_CODES[leg.side]),
            (tags.LEG_QTY, leg.qty),
            (tags.LEG_LAST_PX, leg.price),
        ]
    return body


def _party(name: str, role: int) -> Tags:
    return [(tags.PARTY_ID, name), (tags.PARTY_ID_SOURCE, "D"), (tags.PARTY_ROLE, role)]
