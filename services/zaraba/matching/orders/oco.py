"""Pair a limit order with a stop, so that one cancels the other (TFX FX Article 3(3))."""

from __future__ import annotations

from zaraba.books.book import Book, sign_of
from zaraba.matching.state.shard import Shard
from zaraba.matching.state.trader import TraderOrders
from zaraba.messages.commands import Conditions, NewOrder
from zaraba.messages.events import OrderRevised
from zaraba.messages.values import CancelCause, OrderType, Reason
from zaraba.rulebook.errors import Refusal, quoted, unknown_order


def check_pair(book: Book, trader: TraderOrders, new: NewOrder, terms: Conditions) -> None:
    first = trader.live(terms.oco)
    if first is None:
        raise unknown_order(new.trader, terms.oco)
    is_trigger = first.conditions is not None and first.conditions.trigger is not None
    kinds = {(first.price is None, is_trigger), (new.price is None, terms.trigger is not None)}
    is_ordinary = {first.order_type(), terms.order_type} == {OrderType.ORDINARY}
    if kinds != {(False, False), (True, True)} or not is_ordinary:
        raise Refusal(
            Reason.UNSUPPORTED, "An OCO pair is a limit order and a trigger market order."
        )
    is_same_account = (first.account, first.customer) == (new.account, new.customer)
    if first.book is not book or first.sign != sign_of(new.side) or not is_same_account:
        raise Refusal(Reason.UNSUPPORTED, "An OCO pair has one instrument, side and account.")
    if first.partner is not None:
        raise Refusal(Reason.UNSUPPORTED, f"Order {quoted(terms.oco)} is in a pair already.")
    if first.lots != new.lots:
        raise Refusal(Reason.QUANTITY, f"An OCO pair has one size. Use {first.lots} lots.")


def reduce_partners(shard: Shard) -> None:
    """Take from each OCO order the lots that the other order of its pair has just lost."""
    for order, lots in shard.partners_due:
        if order.lots > lots:
            order.book.decrease(order, lots)
            order.recount(0)
            shard.events.append(
                OrderRevised(
                    time_ns=shard.time_ns,
                    request="",
                    order_number=order.number,
                    trader=order.trader,
                    order_id=order.order_id,
                    instrument=order.book.symbol,
                    lots=order.lots,
                    price=order.price,
                    keeps_priority=True,
                )
            )
        elif order.lots:
            shard.pull(order, CancelCause.OCO)
    shard.partners_due.clear()
