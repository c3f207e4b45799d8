"""Write a surveillance alert as a row of the analysts' queue."""

from __future__ import annotations

from datetime import tzinfo
from decimal import Decimal

from pydantic_core import to_json

from zaraba import api
from zaraba.messages.alerts import AlertRaised
from zaraba.rulebook.calendar.times import format_time

COLUMNS = ("id", "time_ns", "kind", "member", "state", "note", "analyst", "detail", "book")


def alert_values(shard: str, number: int, alert: AlertRaised, zone: tzinfo) -> list[object]:
    told = api.Alert(
        id=f"{shard}.{number}",
        time=format_time(alert.time_ns, zone),
        kind=alert.kind,
        member=alert.member,
        instrument=alert.instrument,
        detail=alert.detail,
        orders=[
            api.CitedOrder(f"{shard}.{o.order_number}", o.trader, o.order_id, o.customer)
            for o in alert.orders
        ],
        log=api.LogRange(shard, alert.first_sequence, alert.last_sequence),
        thresholds={threshold.name: threshold.value for threshold in alert.thresholds},
        customer=alert.customer,
    )
    book = [
        api.BookEntry(
            number=f"{shard}.{o.order_number}",
            trader=o.trader,
            id=o.order_id,
            side=o.side,
            price=Decimal(o.price),
            qty=o.lots,
        )
        for o in alert.book
    ]
    details = to_json(told).decode(), to_json(book).decode()
    return [told.id, alert.time_ns, str(told.kind), told.member, str(told.state), "", "", *details]
