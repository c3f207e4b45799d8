"""A trader's three commands: enter, revise and cancel an order."""

from __future__ import annotations

from zaraba.books.book import Order, sign_of
from zaraba.matching.checks import check_id, check_new, check_revision
from zaraba.matching.continuous import match
from zaraba.matching.exposure import check_exposure
from zaraba.matching.give_ups import check_agreement
from zaraba.matching.listing import find_book, keep_book
from zaraba.matching.state import Shard, Trader
from zaraba.matching.uncrossing import publish_indicative
from zaraba.messages.commands import CancelOrder, NewOrder, ReviseOrder
from zaraba.messages.events import OrderAccepted, OrderRevised
from zaraba.messages.values import CancelCause, Phase, Reason, TimeInForce
from zaraba.rulebook.errors import Refusal, quoted, unknown_order
from zaraba.rulebook.members import check_trader, member_of


def enter_order(shard: Shard, new: NewOrder) -> None:
    listed = shard.books.by_symbol.get(new.instrument)
    book = find_book(shard, new.instrument) if listed is None else listed
    known = shard.traders.get(new.trader)
    trader = Trader(check_trader(new.trader)) if known is None else known
    market = shard.market_of(book)
    check_new(market, book, trader, new)
    check_exposure(shard, market, trader.member, book, sign_of(new.side), new.lots, None)
    if new.give_up:
        check_agreement(shard, trader.member, member_of(new.give_up))
        shard.register.carriers[shard.order_count + 1] = member_of(new.give_up)
    if listed is None:
        keep_book(shard, book)
    if known is None:
        shard.traders[new.trader] = trader
    shard.order_count += 1
    order = Order(
        shard.order_count,
        new.trader,
        new.order_id,
        book,
        sign_of(new.side),
        new.lots,
        new.price,
        new.time_in_force,
        new.expire,
        new.account,
    )
    trader.ids[new.order_id] = order
    shard.events.append(
        OrderAccepted(
            shard.time_ns,
            new.request,
            order.number,
            new.trader,
            new.order_id,
            book.symbol,
            new.side,
            new.lots,
            new.price,
            new.time_in_force,
            new.expire,
            new.account,
        )
    )
    _place(shard, order)


def revise_order(shard: Shard, revise: ReviseOrder) -> None:
    order = _own_order(shard, revise.trader, revise.order_id, revise.instrument)
    book = order.book
    lots = order.lots if revise.lots is None else revise.lots
    if revise.lots_are_total and revise.lots is not None:
        lots -= order.filled_lots
        if lots < 1:
            cause = f"{order.filled_lots} lots have been filled. Give a larger total, or cancel."
            raise Refusal(Reason.QUANTITY, cause)
    price = order.price if revise.price is None else revise.price
    check_revision(shard.market_of(book), order, lots, price)
    if lots > order.lots:
        check_exposure(
            shard, shard.market_of(book), member_of(order.trader), book, order.sign, lots, order
        )
    if revise.new_id:
        check_id(shard.traders[order.trader], revise.new_id)
        shard.rename(order, order.trader, revise.new_id)
    keeps_priority = price == order.price and lots <= order.lots
    shard.events.append(
        OrderRevised(
            shard.time_ns,
            revise.request,
            order.number,
            revise.trader,
            revise.new_id or revise.order_id,
            book.symbol,
            lots,
            price,
            keeps_priority,
            revise.order_id if revise.new_id else "",
        )
    )
    if keeps_priority:
        book.reduce(order, order.lots - lots)
        publish_indicative(shard, book)
        return
    book.remove(order)
    order.lots = lots
    order.price = price
    _place(shard, order)


def cancel_order(shard: Shard, cancel: CancelOrder) -> None:
    order = _own_order(shard, cancel.trader, cancel.order_id, cancel.instrument)
    shard.pull(order, CancelCause.REQUESTED, cancel.request)
    publish_indicative(shard, order.book)


def _place(shard: Shard, order: Order) -> None:
    """Trade what can be traded, then rest or cancel the remainder."""
    if order.book.phase is Phase.PRE_OPEN:
        shard.books.queue(order)
        publish_indicative(shard, order.book)
        return
    match(shard, order)
    if order.lots == 0:
        return
    if order.price is None or order.time_in_force is TimeInForce.IC:
        shard.pull(order, CancelCause.UNFILLED)
    else:
        shard.books.queue(order)


def _own_order(shard: Shard, name: str, order_id: str, symbol: str) -> Order:
    trader = shard.traders.get(name)
    order = None if trader is None else trader.live(order_id)
    if order is None:
        raise unknown_order(name, order_id)
    if symbol and symbol != order.book.symbol:
        cause = f"Order {quoted(order_id)} is in {order.book.symbol}, not {quoted(symbol)}."
        raise Refusal(Reason.UNKNOWN_ORDER, cause)
    return order
