"""These routes enter orders and list orders, fills and notices, within each login's scope."""

from __future__ import annotations

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import TypeAdapter

from zaraba.api import BatchResult, BlockApplication, Fill, Notice, Order, OrderResult
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import Caller, TheGateway
from zaraba.gateway.long_lists import long_list
from zaraba.gateway.orders.batches import sides_of
from zaraba.gateway.shards.dispatch import new_request
from zaraba.gateway.store.audit import Search
from zaraba.messages.commands import Ping
from zaraba.messages.values import BatchKind, CancelCause, Reason
from zaraba.order_reports.conversion import public_order
from zaraba.rulebook.errors import Refusal, unknown_order

router = APIRouter(tags=["trading"])
Limit = Annotated[int, Query(ge=1, le=10_000, description="how many of the latest")]
_ORDERS = TypeAdapter(list[Order])


@router.post("/orders", status_code=201)
async def enter_order(order: bodies.NewOrder, caller: Caller, gateway: TheGateway) -> OrderResult:
    return await gateway.order_entry.order(caller, "new", order.texts())


@router.get("/orders", response_model=list[Order])
async def list_orders(
    caller: Caller,
    gateway: TheGateway,
    status: Literal["open", "ended", "pulled"] = "open",
    instrument: str | None = None,
    limit: Limit = 1000,
) -> Response | list[Order]:
    """List the orders that you may see. `status=pulled` gives those cancelled on disconnect."""
    scope = gateway.scope(caller)
    if status == "open":
        selection = gateway.market.selection({"instrument": instrument or ""})
        return await long_list(gateway.market.live_orders(scope, selection), public_order, _ORDERS)
    ending = CancelCause.DISCONNECTED if status == "pulled" else None
    return await gateway.audit.ended_orders(scope, Search(instrument=instrument), ending, limit)


@router.get("/orders/{order_id:path}")
async def get_order(
    order_id: str, caller: Caller, gateway: TheGateway, instrument: str | None = None
) -> Order:
    """Get one of your own orders, whether it is live or has ended."""
    order = await _find_order(gateway, caller.name, order_id, instrument)
    if order is None:
        # It may be in the log already. Once a ping is back, all that came before has been seen.
        shards = gateway.market.venue.shards
        for shard in shards:
            gateway.dispatcher.check_answering(shard)
        try:
            await gateway.dispatcher.ask(shards, Ping(0, new_request()))
        except Refusal:
            cause = "A shard is not answering, so the order may yet appear. Ask again shortly."
            raise Refusal(Reason.UNAVAILABLE, cause) from None
        order = await _find_order(gateway, caller.name, order_id, instrument)
    if order is None:
        raise unknown_order(caller.name, order_id)
    return order


async def _find_order(
    gateway: Gateway, trader: str, order_id: str, instrument: str | None
) -> Order | None:
    found = gateway.market.find_orders(trader, order_id)
    live = [order for order in found if instrument in (None, order.instrument)]
    if len(live) > 1:
        raise Refusal(Reason.AMBIGUOUS_ORDER, "That id is live in two shards. Give the instrument.")
    return live[0] if live else await gateway.audit.ended_order(trader, order_id)


@router.patch("/orders/{order_id:path}")
async def revise_order(
    order_id: str, revision: bodies.Revision, caller: Caller, gateway: TheGateway
) -> OrderResult:
    return await gateway.order_entry.order(caller, "revise", revision.texts() | {"id": order_id})


@router.delete("/orders/{order_id:path}")
async def cancel_order(
    order_id: str, caller: Caller, gateway: TheGateway, instrument: str = "", trader: str = ""
) -> OrderResult:
    """Cancel an order. A master or an operator can cancel another's by naming its `trader`."""
    return await gateway.order_entry.order(
        caller, "cancel", {"id": order_id, "instrument": instrument, "trader": trader}
    )


@router.post("/batches/new")
async def enter_batch(
    orders: list[bodies.NewOrder], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    """Enter several outright limit orders in one contract, as one transaction."""
    return await gateway.order_entry.batch(
        caller, BatchKind.NEW, [order.texts() for order in orders]
    )


@router.post("/batches/revise")
async def revise_batch(
    revisions: list[bodies.NamedRevision], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    """Amend several orders as one transaction. Those whose prices worsen are amended first."""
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
    """Enter several orders that all trade in full at once, or do not trade at all."""
    return await gateway.order_entry.batch(
        caller, BatchKind.CONTINGENT, [one.texts() for one in orders]
    )


@router.post("/batches/quote")
async def enter_quotes(
    quotes: list[bodies.Quote], caller: Caller, gateway: TheGateway
) -> list[BatchResult]:
    """Enter a market maker's two-sided quotes in one contract.

    Each quote has two results: the bid's, then the offer's.
    """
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


@router.get("/notices")
async def list_notices(caller: Caller, gateway: TheGateway) -> list[Notice]:
    """List the give-ups and block trades, from you or to you, that await an answer."""
    return gateway.market.notices(gateway.scope(caller))


@router.get("/blocks")
async def list_block_applications(caller: Caller, gateway: TheGateway) -> list[BlockApplication]:
    """List the block trades that await the operator's approval."""
    return gateway.market.applications(gateway.scope(caller))
