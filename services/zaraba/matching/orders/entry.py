"""Carry out a trader's three order commands: enter, revise and cancel."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import Book, Order, sign_of
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.orders.oco import reduce_partners
from zaraba.matching.orders.placing import place
from zaraba.matching.orders.stops import hold_stop
from zaraba.matching.orders.validation import check_id, check_new, check_revision
from zaraba.matching.post_trade.notices import check_agreement
from zaraba.matching.risk.counting import count_order, exposure_of
from zaraba.matching.risk.credit import check_order_credit
from zaraba.matching.risk.reduce_only import check_exposure, is_watched
from zaraba.matching.sessions.listing import check_creation, find_book, list_book
from zaraba.matching.state.shard import Shard
from zaraba.matching.state.trader import TraderOrders
from zaraba.messages.commands import CancelOrder, NewOrder, ReviseOrder
from zaraba.messages.events import OrderAccepted, OrderRevised
from zaraba.messages.values import CancelCause, OrderType, Phase, Reason
from zaraba.rulebook.accounts import Owner, check_customer
from zaraba.rulebook.errors import Refusal, quoted, unknown_order
from zaraba.rulebook.members import check_trader, member_of

MOST_LIVE_ORDERS: Final = 2_000_000  # For each trader, in each shard.


def enter_order(shard: Shard, new: NewOrder) -> Order:
    order = accept_order(shard, new, check_order(shard, new))
    conditions = new.conditions
    if conditions is None:
        place(shard, order, 0)
    elif order.is_dormant:
        hold_stop(shard, order)
    else:
        place(shard, order, conditions.min_lots)
    return order


def check_order(shard: Shard, new: NewOrder) -> Book:
    """Refuse a new order that breaks a rule, or else return its book.

    It changes nothing, so the book that it returns may not be listed yet.
    """
    book = shard.books.by_symbol.get(new.instrument)
    if book is None:
        book = find_book(shard, new.instrument)
        check_creation(shard, book, new.trader)
    known = shard.traders.get(new.trader)
    trader = TraderOrders(check_trader(new.trader)) if known is None else known
    market = shard.market_of(book)
    check_new(market, book, trader, new)
    if trader.live_count >= MOST_LIVE_ORDERS and shard.version >= 2:
        cause = (
            f"{new.trader} has {MOST_LIVE_ORDERS:,} live orders in this shard, the most allowed."
        )
        raise Refusal(Reason.NOT_PERMITTED, f"{cause} Cancel some.")
    terms = new.conditions
    partner = None if terms is None else trader.live(terms.oco)
    is_loss_cut = terms is not None and terms.order_type is OrderType.LOSS_CUT
    sign = sign_of(new.side)
    if new.customer:
        check_customer(new.account, new.customer)
    if new.customer or is_watched(shard, market):
        owner = Owner(trader.member, new.account, new.customer)
        check_exposure(shard, owner, book, sign, new.lots, partner, is_loss_cut)
    # The second order of a pair adds nothing to what the first could trade.
    if len(shard.limits.counts) > 0 and partner is None:
        counts = shard.limits.counts.get(trader.member)
        if counts is not None:
            exposure = exposure_of(shard, counts, new.account, new.customer, book)
            check_order_credit(exposure, sign, new.lots)
    if new.give_up:
        check_agreement(shard, trader.member, member_of(new.give_up))
    return book


def accept_order(shard: Shard, new: NewOrder, checked: Book | None) -> Order:
    """Number and acknowledge an order that has been checked, but do not yet place it."""
    book = find_book(shard, new.instrument) if checked is None else checked
    if not book.is_listed:
        list_book(shard, book, new.trader)
    shard.order_count += 1
    if new.give_up:
        shard.give_ups.carriers[shard.order_count] = member_of(new.give_up)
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
        new.conditions,
        new.customer,
    )
    trader = shard.trader(new.trader)
    trader.keep(order)
    if new.conditions is not None:
        shard.note_conditions(order, new.conditions)
        order.partner = trader.live(new.conditions.oco)
        if order.partner is not None:
            order.partner.partner = order
    if len(shard.limits.counts) > 0:
        counts = shard.limits.counts.get(trader.member)
        if counts is not None:
            count_order(shard, counts, order)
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
            new.conditions,
            new.customer,
        )
    )
    return order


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
    expire = None if revise.expire is None or revise.expire == order.expire else revise.expire
    check_revision(shard.market_of(book), order, lots, price, expire)
    if lots > order.lots or (price != order.price and shard.version >= 2):
        _check_growth(shard, order, lots)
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
            expire,
        )
    )
    if expire is not None:
        order.expire = expire
    if keeps_priority:
        if order.partner is not None and lots < order.lots:
            shard.partners_due.append((order.partner, order.lots - lots))
            reduce_partners(shard)
        book.decrease(order, order.lots - lots)
        order.recount(0)
        publish_indicative(shard, book)
        return
    # A stop triggered earlier in this batch is in no queue. It is placed when the batch is done.
    is_triggered = order.level is None
    shard.note_leaving(order)
    book.remove(order)
    order.lots = lots
    order.price = price
    order.recount(0)
    if not order.is_dormant:
        place(shard, order, 0)
    elif not is_triggered:
        shard.books.queue(order)


def _check_growth(shard: Shard, order: Order, lots: int) -> None:
    if order.customer or is_watched(shard, shard.market_of(order.book)):
        is_loss_cut = shard.version >= 2 and order.order_type() is OrderType.LOSS_CUT
        owner = Owner(member_of(order.trader), order.account, order.customer)
        check_exposure(shard, owner, order.book, order.sign, lots, order, is_loss_cut)
    if order.exposure is not None and lots > order.lots:
        check_order_credit(order.exposure, order.sign, lots - order.lots)


def cancel_order(shard: Shard, cancel: CancelOrder) -> None:
    order = _own_order(shard, cancel.trader, cancel.order_id, cancel.instrument)
    if (
        order.book.phase is Phase.CLOSED
        and not shard.market_of(order.book).rules.cancel_when_closed
    ):
        raise Refusal(Reason.CLOSED, f"{order.book.symbol} is closed. Cancel it from pre-open.")
    withdraw(shard, order, CancelCause.REQUESTED, cancel.request)


def withdraw(shard: Shard, order: Order, cause: CancelCause, request: str) -> None:
    shard.pull(order, cause, request)
    publish_indicative(shard, order.book)


def _own_order(shard: Shard, name: str, order_id: str, symbol: str) -> Order:
    trader = shard.traders.get(name)
    order = None if trader is None else trader.live(order_id)
    if order is None:
        raise unknown_order(name, order_id)
    if symbol and symbol != order.book.symbol:
        cause = f"Order {quoted(order_id)} is in {order.book.symbol}, not {quoted(symbol)}."
        raise Refusal(Reason.UNKNOWN_ORDER, cause)
    return order
