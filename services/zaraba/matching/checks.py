"""Whether the rules allow an order or a revision. The first check to fail gives the reason."""

from __future__ import annotations

from zaraba.books.book import Book, Order
from zaraba.matching.limits import check_price
from zaraba.matching.state import Market, Trader
from zaraba.messages.commands import NewOrder
from zaraba.messages.values import Phase, Reason, TimeInForce
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import MAX_NAME_LENGTH, check_name
from zaraba.rulebook.numbers import check_lots


def check_new(market: Market, book: Book, trader: Trader, new: NewOrder) -> None:
    check_id(trader, new.order_id)
    if market.suspended_members and trader.member in market.suspended_members:
        cause = f"Member {trader.member} is suspended from {market.code}. Ask the operator."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    if book.phase is not Phase.CONTINUOUS:
        _check_open(book)
        if book.phase is Phase.RESTRICTED:
            raise _restricted(book)
        _check_pre_open(market, book, new)
    elif new.on_open:
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} has opened. Send an ordinary order.")
    _check_time_in_force(market, new)
    check_lots(new.lots, market.rules.max_lots)
    if new.price is not None:
        check_price(market, book, new.price)


def check_id(trader: Trader, order_id: str) -> None:
    if not 0 < len(order_id) <= MAX_NAME_LENGTH:
        check_name(order_id, "id")
    if order_id in trader.ids:
        cause = f"Id {quoted(order_id)} is in use, or was in this trading day. Choose another."
        raise Refusal(Reason.DUPLICATE_ID, cause)


def check_revision(market: Market, order: Order, lots: int, price: int | None) -> None:
    book, rules = order.book, market.rules
    repriced = price != order.price
    if book.phase is not Phase.CONTINUOUS:
        _check_open(book)
        if book.phase is Phase.RESTRICTED and (repriced or lots > order.lots):
            raise _restricted(book)
    if repriced and (not rules.new_price or order.price is None):
        raise _cannot_revise("This order's price cannot be changed.")
    if lots > order.lots and not rules.increase:
        raise _cannot_revise(f"An order in {market.code} cannot be increased.")
    if lots < order.lots and not rules.decrease:
        raise _cannot_revise(f"An order in {market.code} cannot be decreased.")
    # A size or price limit that has moved since does not bar making an order smaller.
    check_lots(lots, max(rules.max_lots, order.lots))
    if repriced and price is not None:
        check_price(market, book, price)


def _check_open(book: Book) -> None:
    if book.phase is Phase.CLOSED:
        raise Refusal(
            Reason.CLOSED, f"{book.symbol} is closed. Send this when it next takes orders."
        )
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.CLOSED, f"{book.symbol} has expired. Trade a later month.")


def _check_pre_open(market: Market, book: Book, new: NewOrder) -> None:
    if new.time_in_force is TimeInForce.IC:
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} is in pre-open, where ic cannot trade.")
    if new.price is None and (book.legs or not market.rules.on_open):
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} takes no On-Open order. Give a price.")


def _check_time_in_force(market: Market, new: NewOrder) -> None:
    rules = market.rules
    allowed = rules.market_times_in_force if new.price is None else rules.limit_times_in_force
    if new.time_in_force not in allowed:
        kind = "market" if new.price is None else "limit"
        cure = f"Use {', '.join(sorted(allowed))}." if allowed else "Use another order type."
        cause = f"{market.code} takes no {kind} order with tif {new.time_in_force}. {cure}"
        raise Refusal(Reason.UNSUPPORTED, cause)
    if new.expire is not None:
        if new.time_in_force is not TimeInForce.GTC:
            raise Refusal(Reason.UNSUPPORTED, "Only a gtc order has an expiry date. Leave it out.")
        if new.expire < market.business_day:
            cause = f"The expiry date {new.expire} is past. Use {market.business_day} or later."
            raise Refusal(Reason.INVALID, cause)


def _restricted(book: Book) -> Refusal:
    cause = f"{book.symbol} is in its restricted period, which takes only cancels and decreases."
    return Refusal(Reason.RESTRICTED, cause)


def _cannot_revise(cause: str) -> Refusal:
    return Refusal(Reason.UNSUPPORTED, f"{cause} Cancel it and enter a new one.")
