"""Gather a trader's validated requests into one batch, and work out the result of each."""

from __future__ import annotations

from collections.abc import Sequence

from zaraba.api import BatchResult, OrderResult, Report
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.orders.parsing import OrderCommand
from zaraba.messages.commands import Batch, CancelOrder, NewOrder, ReviseOrder
from zaraba.messages.values import BatchKind, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.contract import MAX_BATCH

MAX_ITEMS = 2 * MAX_BATCH  # A quote has two sides.
_OF_BOTH_SIDES = ("instrument", "account", "customer", "self_match")


def batch_of(
    kind: BatchKind, admitted: Sequence[tuple[str, OrderCommand]], request: str
) -> tuple[str, Batch]:
    if not 0 < len(admitted) <= MAX_ITEMS:
        raise Refusal(Reason.QUANTITY, f"A batch holds from 1 to {MAX_ITEMS} requests.")
    if len(shards := sorted({shard for shard, _ in admitted})) > 1:
        raise Refusal(Reason.UNSUPPORTED, f"A batch cannot span the shards {', '.join(shards)}.")
    items = [command for _, command in admitted]
    return shards[0], Batch(
        items[-1].time_ns,
        request,
        items[0].trader,
        kind,
        [item for item in items if isinstance(item, NewOrder)],
        [item for item in items if isinstance(item, ReviseOrder)],
        [item for item in items if isinstance(item, CancelOrder)],
    )


def sides_of(quote: Fields) -> list[Fields]:
    """Split a two-sided quote into two orders. A side with no price is withdrawn."""
    shared = {name: quote[name] for name in _OF_BOTH_SIDES if name in quote}
    sides: list[Fields] = []
    for name, side in (("bid", "buy"), ("offer", "sell")):
        price = quote.get(name, "")
        terms = {"side": side, "price": price, "qty": quote.get(f"{name}_qty") or "0" * (not price)}
        sides.append(shared | terms | {"id": f"{quote['id']}.{name}"})
    return sides


def order_result(reports: Sequence[Report]) -> OrderResult:
    """Return the final state and the fills of the order that the first report is about."""
    first = reports[0].order
    assert first is not None, "an order was answered with no report"
    own = [r for r in reports if r.order and r.order.number == first.number]
    return OrderResult(own[-1].order or first, [report.fill for report in own if report.fill])


def batch_result(item: OrderCommand, reports: Sequence[Report]) -> BatchResult:
    place = next((n for n, report in enumerate(reports) if report.request == item.request), None)
    if place is None:
        return BatchResult(id=item.order_id, order=None, fills=[], rejection=None)
    if rejection := reports[place].rejection:
        return BatchResult(id=item.order_id, order=None, fills=[], rejection=rejection)
    result = order_result(reports[place:])
    return BatchResult(id=item.order_id, order=result.order, fills=result.fills, rejection=None)
