"""Routes for orders, fills and positions. Each login sees only its own scope."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Query

from zaraba.api import BatchResult, BlockApplication, Fill, Notice, Order, OrderResult, Position
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import Caller, TheBackoffice, TheGateway
from zaraba.gateway.orders.batches import sides_of
from zaraba.gateway.store.audit import Search
from zaraba.messages.values import Account, BatchKind, CancelCause, Reason
from zaraba.rulebook.errors import Refusal, unknown_order

router = APIRouter(tags=["trading"])
Limit = Annotated[int, Query(ge=1, le=10_000, description="how many of the latest")]


@router.post("/orders", status_code=201)
async def enter_order(order: bodies.NewOrder, caller: Caller, gateway: TheGateway) -> OrderResult:
    return await gateway.order_entry.order(caller, "new", order.texts())


@router.get("/orders")
async def list_orders(
    caller: Caller,
    gateway: TheGateway,
    status: Literal["open", "ended", "pulled"] = "open",
    instrument: str | None = None,
    limit: Limit = 1000,
) -> list[Order]:
    """`pulled` gives the orders that a disconnect pulled."""
    scope = gateway.scope(caller)
    if status == "open":
        return gateway.market.live_orders(
            scope, gateway.market.selection({"instrument": instrument or ""})
        )
    ending = CancelCause.DISCONNECTED if status == "pulled" else None
    return await gateway.audit.ended_orders(scope, Search(instrument=instrument), ending, limit)


@router.get("/orders/{order_id:path}")
async def get_order(
    order_id: str, caller: Caller, gateway: TheGateway, instrument: str | None = None
) -> Order:
    """One of the caller's own orders, live or ended."""
    live = [
        o
        for o in gateway.market.find_orders(caller.name, order_id)
        if instrument in (None, o.instrument)
    ]
    if len(live) > 1:
        raise Refusal(Reason.AMBIGUOUS_ORDER, "That id is live in two shards. Give the instrument.")
    order = live[0] if live else await gateway.audit.ended_order(caller.name, order_id)
    if order is None:
        raise unknown_order(caller.name, order_id)
    return order


@router.patch("/orders/{order_id:path}")
async def revise_order(
    order_id: str, revision: bodies.Revision, caller: Caller, gateway: TheGateway
) -> OrderResult:
    return await gateway.order_entry.order(caller, "revise", revision.texts() | {"id": order_id})


@router.delete("/orders/{order_id:path}")
async def cancel_order(
    order_id: str, caller: Caller, gateway: TheGateway, instrument: str = "", trader: str = ""
) -> OrderResult:
    """A master or an operator names the order's `trader`."""
    return await gateway.order_entry.order(
        caller, "cancel", {"id": order_id, "instrument": instrument, "trader": trader}
    )


@router.post("/batches/new")
async def enter_batch(
    orders: list[bodies.NewOrder], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    """Outright limit orders in one contract, in one transaction."""
    return await gateway.order_entry.batch(
        caller, BatchKind.NEW, [order.texts() for order in orders]
    )


@router.post("/batches/revise")
async def revise_batch(
    revisions: list[bodies.NamedRevision], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    """Prices that worsen are revised first."""
    return await gateway.order_entry.batch(
        caller, BatchKind.REVISE, [one.texts() for one in revisions]
    )


@router.post("/batches/cancel")
async def cancel_batch(
    cancels: list[bodies.Cancel], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    return await gateway.order_entry.batch(
        caller, BatchKind.CANCEL, [one.texts() for one in cancels]
    )


@router.post("/batches/contingent")
async def enter_contingent_order(
    orders: list[bodies.NewOrder], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    """Every component trades in full at once, or none does."""
    return await gateway.order_entry.batch(
        caller, BatchKind.CONTINGENT, [one.texts() for one in orders]
    )


@router.post("/batches/quote")
async def enter_quotes(
    quotes: list[bodies.Quote], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    """A market maker's two-sided quotes in one contract. Each has two results: bid, then offer."""
    sides = [side for quote in quotes for side in sides_of(quote.texts())]
    return await gateway.order_entry.batch(caller, BatchKind.QUOTE, sides)


@router.post("/pulls")
async def pull_orders(pull: bodies.Pull, caller: Caller, gateway: TheGateway) -> dict[str, int]:
    return {"pulled": await gateway.order_entry.pull(caller, pull.texts("ids"), pull.ids or ())}


@router.get("/fills")
async def list_fills(
    caller: Caller, gateway: TheGateway, instrument: str | None = None, limit: Limit = 1000
) -> list[Fill]:
    return await gateway.audit.fills(gateway.scope(caller), Search(instrument=instrument), limit)


@router.get("/positions")
async def list_positions(
    caller: Caller, gateway: TheGateway, backoffice: TheBackoffice
) -> list[Position]:
    """Gross positions, which are held by members rather than traders."""
    _, *rows = await backoffice.report(
        "positions", gateway.scope(caller).members, date.min, date.max
    )
    found = [
        Position(
            member=member, account=Account(account), instrument=instrument, long=long, short=short
        )
        for member, account, instrument, long, short, _ in rows
    ]
    return [p for p in found if gateway.scope(caller).sees_customers or p.account is Account.HOUSE]


@router.get("/notices")
async def list_notices(caller: Caller, gateway: TheGateway) -> list[Notice]:
    """Give-ups and block trades that await an answer, from or to the caller."""
    return gateway.market.notices(gateway.scope(caller))


@router.get("/blocks")
async def list_block_applications(caller: Caller, gateway: TheGateway) -> list[BlockApplication]:
    """Block trades that await the operator's approval."""
    return gateway.market.applications(gateway.scope(caller))
