"""Cancel many orders at once, on request or when their trader's connection ends."""

from __future__ import annotations

from zaraba.books.book import Order, sign_of
from zaraba.books.selection import selects
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.state.shard import Shard
from zaraba.matching.state.trader import TraderOrders
from zaraba.messages.commands import Disconnect, PullOrders
from zaraba.messages.events import OrderHandedOver, OrdersPulled
from zaraba.messages.values import CancelCause, Phase, TimeInForce
from zaraba.rulebook.members import MAX_NAME_LENGTH, member_of


def pull_orders(shard: Shard, command: PullOrders) -> None:
    if shard.is_repeat(command.sender, command.ticket):
        return
    ids, side = set(command.order_ids), command.side
    is_own = member_of(command.sender) == member_of(command.owner)
    orders = [
        order
        for name, trader in shard.traders.items()
        if command.owner == (trader.member if command.whole_member else name)
        for order in _live_orders(trader)
        if selects(command.selection, order.book)
        and (side is None or sign_of(side) == order.sign)
        and (not ids or order.order_id in ids)
        and not (is_own and _is_locked(shard, order))
    ]
    _pull(shard, orders, CancelCause.MASS_CANCEL)
    shard.events.append(
        OrdersPulled(time_ns=shard.time_ns, request=command.request, count=len(orders))
    )


def disconnect(shard: Shard, command: Disconnect) -> None:
    """Cancel a disconnected trader's orders, or hand them to its replacement.

    GTC orders stay with their trader (TFX system overview of 2012, 4.8 and 5.9.3).
    """
    trader = shard.traders.get(command.trader)
    if trader is None:
        return
    orders = [o for o in _live_orders(trader) if o.time_in_force is not TimeInForce.GTC]
    replacement = command.replacement
    has_replacement = replacement != command.trader and member_of(replacement) == trader.member
    # Quotes are never handed over, because the replacement's next quote would not replace them.
    quotes = {order.number for order in trader.quotes.values()}
    _pull(
        shard,
        [o for o in orders if o.number in quotes or not has_replacement],
        CancelCause.DISCONNECTED,
    )
    for order in [order for order in orders if order.lots]:
        previous_id = order.order_id
        shard.rename(order, replacement, _free_id(shard.trader(replacement), order))
        shard.events.append(
            OrderHandedOver(
                time_ns=shard.time_ns,
                order_number=order.number,
                trader=replacement,
                order_id=order.order_id,
                instrument=order.book.symbol,
                previous_trader=command.trader,
                previous_id=previous_id,
            )
        )


def _is_locked(shard: Shard, order: Order) -> bool:
    """Say whether only the exchange may cancel, the market being closed (TFX FX Article 2)."""
    book = order.book
    return book.phase is Phase.CLOSED and not shard.market_of(book).rules.cancel_when_closed


def _free_id(trader: TraderOrders, order: Order) -> str:
    """Return the order's own id, with a suffix if the replacement trader has used that id too."""
    order_id, count = order.order_id, 1
    while order_id in trader.ids:
        count += 1
        order_id = f"{order.order_id[: MAX_NAME_LENGTH - 12]}~{count}"
    return order_id


def _live_orders(trader: TraderOrders) -> list[Order]:
    orders = [use for use in trader.ids.values() if isinstance(use, Order)]
    return sorted(orders, key=lambda order: order.number)


def _pull(shard: Shard, orders: list[Order], cause: CancelCause) -> None:
    shard.pull_all(orders, cause)
    for symbol in sorted({order.book.symbol for order in orders}):
        publish_indicative(shard, shard.books.by_symbol[symbol])
