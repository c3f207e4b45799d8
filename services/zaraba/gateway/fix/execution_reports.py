"""Write reports on orders as ExecutionReports and OrderCancelRejects."""

from __future__ import annotations

from zaraba.api import Fill, Notice, Order, Rejection, Report
from zaraba.gateway.fix.wire import timestamp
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
    """The MsgType and tags that tell `viewer`, or None if it is nothing to them."""
    own = report.trader == viewer
    asked = (
        report.request.removeprefix(REQUEST_PREFIX)
        if report.request.startswith(REQUEST_PREFIX)
        else ""
    )
    exec_id = f"{report.shard}.{report.serial}"
    if report.notice is not None:
        return "AE", notice_tags(report.notice, exec_id, report.time_ns)
    if report.rejection is not None:
        return (
            rejection_message(report.rejection, asked, report.order, exec_id, report.time_ns)
            if own and asked
            else None
        )
    order = report.order
    assert order is not None, "a report is about an order or a rejection"
    ids: Tags = [(11, order.id), (41, report.previous_id)]
    if report.kind == "cancelled" and asked:
        ids = [(11, asked), (41, order.id)]
    tags = [
        *ids,
        (17, exec_id),
        *_execution(report, order),
        *order_tags(order),
        (60, timestamp(report.time_ns)),
    ]
    return "8", [
        *tags,
        (797, None if own else "Y"),
        *(_fill_tags(report.fill) if report.fill else []),
    ]


def rejection_message(
    why: Rejection, request_id: str, order: Order | None, exec_id: str, time_ns: int
) -> tuple[str, Tags]:
    text: Tags = [(58, f"{why.reason}: {why.message}"), (60, timestamp(time_ns))]
    if why.action in ("new", "status"):
        return "8", [
            *(
                (37, "NONE"),
                (11, request_id),
                (17, exec_id),
                (150, "8" if why.action == "new" else "I"),
                (39, 8),
            ),
            *((55, why.instrument or "[N/A]"), (54, SIDE_CODES[why.side] if why.side else 7)),
            *(
                (151, 0),
                (14, 0),
                (6, 0),
                (103, _ORDER_REJECT_REASONS.get(why.reason, _OTHER)),
                *text,
            ),
        ]
    return "9", [
        *(
            (37, order.number if order else "NONE"),
            (11, request_id),
            (41, why.id or "NONE"),
            (39, _status(order) if order else 8),
        ),
        *(
            (434, 1 if why.action == "cancel" else 2),
            (102, _CANCEL_REJECT_REASONS.get(why.reason, _OTHER)),
            *text,
        ),
    ]


def notice_tags(notice: Notice, report_id: str, time_ns: int) -> Tags:
    """A TradeCaptureReport."""
    when, is_block = timestamp(time_ns), notice.kind is NoticeKind.BLOCK
    parties = [
        (453, 2),
        *_party(notice.trader, role=12),
        *_party(notice.carrier, role=17 if is_block else 14),
    ]
    return [
        *(
            (571, report_id),
            (572, notice.id),
            (856, _NOTICE_STATES[notice.state]),
            (828, 1 if is_block else 3),
        ),
        *(
            (527, notice.trade),
            (570, "N"),
            (55, notice.instrument),
            (32, notice.qty),
            (31, notice.price),
        ),
        *(
            (75, f"{notice.trading_day:%Y%m%d}"),
            (60, when),
            (552, 1),
            (54, SIDE_CODES[notice.side]),
            (37, notice.trade),
            *parties,
        ),
    ]


def status_tags(order: Order) -> Tags:
    return [(11, order.id), (17, 0), (150, "I"), *order_tags(order)]


def order_tags(order: Order) -> Tags:
    kind = (1 if order.price is None else 2) + 2 * (order.trigger is not None)
    return [
        (37, order.number), (39, _status(order)), (55, order.instrument),
        (54, SIDE_CODES[order.side]), (38, order.qty), (40, kind), (44, order.price),
        (99, order.trigger), (110, order.min_qty), (111, order.display_qty),
        (18, 6 if order.post_only else None), (583, order.oco),
        (59, 6 if order.expire else _TIMES_IN_FORCE[order.tif]),
        (432, order.expire and f"{order.expire:%Y%m%d}"),
        (336, "GIS" if order.tif is TimeInForce.GIS else None),
        (1, order.account), (151, order.open_qty), (14, order.filled_qty),
        (6, order.average_price or 0), (453, 2),
        *_party(member_of(order.trader), role=1), *_party(order.trader, role=12),
    ]  # fmt: skip


def _execution(report: Report, order: Order) -> Tags:
    if report.kind == "filled":
        return [(150, "F")]
    if report.kind == "invalidated":
        return [(150, "H")]
    if report.kind == "triggered":
        return [(150, "D"), (378, _MARKET_OPTION), (58, "triggered")]
    if report.kind == "revised":
        # With no request, an On-Open order has become a limit order, or an OCO partner has traded.
        return [(150, 5)] if report.request else [(150, "D"), (378, _MARKET_OPTION)]
    if report.kind in ("accepted", "taken_over"):
        return [(150, 0), (58, "taken_over" if report.kind == "taken_over" else None)]
    return [(150, _status(order)), (58, order.cancel_cause or report.kind)]


def _status(order: Order) -> str:
    if order.status == "cancelled":
        return "C" if order.cancel_cause in _LAPSES else "4"
    return "2" if order.status == "filled" else "1" if order.filled_qty else "0"


def _fill_tags(fill: Fill) -> Tags:
    tags: Tags = [
        (32, fill.qty),
        (31, fill.price),
        (527, fill.trade),
        (851, _LIQUIDITIES.get(fill.liquidity)),
    ]
    if fill.legs:
        tags += [(442, 3), (555, len(fill.legs))]
    for leg in fill.legs:
        tags += [
            (600, leg.instrument),
            (624, SIDE_CODES[leg.side]),
            (687, leg.qty),
            (637, leg.price),
        ]
    return tags


def _party(name: str, role: int) -> Tags:
    return [(448, name), (447, "D"), (452, role)]
