"""Refuse an order or a revision that the rules do not allow.

When several checks would fail, the first gives the reason.
"""

from __future__ import annotations

from datetime import date
from typing import Final

from zaraba.books.book import Book, Order
from zaraba.matching.orders.oco import check_pair
from zaraba.matching.risk.price_limits import check_minimum, check_order_price
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.trader import TraderOrders
from zaraba.messages.commands import Conditions, NewOrder
from zaraba.messages.values import Account, OrderType, Phase, Reason, SelfMatch, TimeInForce
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.ticks import check_on_grid
from zaraba.rulebook.members import MAX_NAME_LENGTH, check_name
from zaraba.rulebook.numbers import check_lots

MOST_PEAKS: Final = 100  # Each refill of an iceberg is an event, so their number is limited.
_IMMEDIATE: Final = (TimeInForce.IC, TimeInForce.CV)
_MAKERS: Final = (OrderType.MM, OrderType.QUOTE)


def check_new(market: ContractState, book: Book, trader: TraderOrders, new: NewOrder) -> None:
    check_id(trader, new.order_id)
    if market.suspended_members or market.rules.unqualified:
        check_member(market, trader.member)
    conditions = new.conditions
    waits_for_opening = False
    if book.phase is not Phase.CONTINUOUS:
        check_takes_orders(book)
        waits_for_opening = conditions is None or conditions.trigger is None
    if waits_for_opening:
        _check_pre_open(market, book, new)
    elif new.on_open:
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} has opened. Send an ordinary order.")
    _check_time_in_force(market, new, waits_for_opening)
    check_lots(new.lots, market.rules.max_lots)
    if book.has_makers:
        _check_market_making(book, new, conditions or Conditions())
    if conditions is not None:
        _check_conditions(market, book, new, conditions)
        if conditions.oco:
            check_pair(book, trader, new, conditions)
    if new.price is not None:
        check_order_price(market, book, new.price)


def check_member(market: ContractState, member: str) -> None:
    if member in market.suspended_members:
        is_clearers = member in market.suspended_by_clearers and member not in market.suspensions
        whom = "its clearing member" if is_clearers else "the operator"
        cause = f"Member {member} is suspended from {market.code}. Ask {whom}."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    check_qualified(market, member)


def check_qualified(market: ContractState, member: str) -> None:
    if member in market.rules.unqualified:
        cause = f"The trading qualification of {member} does not cover {market.code}."
        raise Refusal(Reason.NOT_PERMITTED, cause)


def check_takes_orders(book: Book) -> None:
    _check_open(book)
    if book.phase is Phase.RESTRICTED:
        raise _restricted(book)


def require_feature(market: ContractState, feature: str) -> None:
    if feature not in market.contract.orders.features:
        raise Refusal(Reason.UNSUPPORTED, f"{market.code} does not offer {feature}.")


def check_id(trader: TraderOrders, order_id: str) -> None:
    if not 0 < len(order_id) <= MAX_NAME_LENGTH:
        check_name(order_id, "id")
    if order_id in trader.ids:
        cause = f"Id {quoted(order_id)} is in use, or was in this trading day. Choose another."
        raise Refusal(Reason.DUPLICATE_ID, cause)


def check_revision(
    market: ContractState, order: Order, lots: int, price: int | None, expire: date | None
) -> None:
    book, rules = order.book, market.rules
    repriced = price != order.price
    if book.phase is not Phase.CONTINUOUS:
        _check_open(book)
        if book.phase is Phase.RESTRICTED and (repriced or lots > order.lots or expire is not None):
            raise _restricted(book)
    if repriced and (not rules.new_price or order.price is None):
        raise _cannot_revise("This order's price cannot be changed.")
    if lots > order.lots and order.partner is not None:
        raise _cannot_revise("An order of an OCO pair cannot be increased.")
    if lots > order.lots and not rules.increase:
        raise _cannot_revise(f"An order in {market.code} cannot be increased.")
    if lots < order.lots and not rules.decrease:
        raise _cannot_revise(f"An order in {market.code} cannot be decreased.")
    is_triggered = (
        order.filled_lots != 0
        and order.conditions is not None
        and order.conditions.trigger is not None
    )
    if is_triggered and not market.contract.orders.revise_part_filled_trigger:
        raise _cannot_revise("A trigger order that has part filled cannot be changed.")
    if expire is not None:
        if "date" not in market.contract.orders.revise:
            raise _cannot_revise(f"An order's date in {market.code} cannot be changed.")
        _check_date(market, order.time_in_force, expire)
    if lots > order.lots and order.peak():
        _check_peak(lots, order.peak())
    # A size or price limit that has moved since does not bar making an order smaller.
    check_lots(lots, max(rules.max_lots, order.lots))
    if repriced and price is not None:
        check_order_price(market, book, price)


def _check_open(book: Book) -> None:
    if book.phase is Phase.CLOSED:
        raise Refusal(
            Reason.CLOSED, f"{book.symbol} is closed. Send this when it next takes orders."
        )
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.CLOSED, f"{book.symbol} has expired. Trade a later month.")


def _check_pre_open(market: ContractState, book: Book, new: NewOrder) -> None:
    has_minimum = new.conditions is not None and new.conditions.min_lots != 0
    if new.time_in_force in _IMMEDIATE or has_minimum:
        cause = f"{book.symbol} is in pre-open, where nothing can trade on arrival."
        raise Refusal(Reason.UNSUPPORTED, cause)
    is_loss_cut = new.conditions is not None and new.conditions.order_type is OrderType.LOSS_CUT
    if new.price is None and book.has_makers:
        if not is_loss_cut:
            raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} is in pre-open. Give a price.")
    elif new.price is None:
        allowed = not book.legs or market.contract.orders.on_open_strategies
        if not (allowed and market.rules.on_open):
            cause = f"{book.symbol} takes no On-Open order. Give a price."
            raise Refusal(Reason.UNSUPPORTED, cause)
        if not (new.on_open or new.may_wait):
            cause = f"{book.symbol} is in pre-open. Give a price, or mark the order On-Open."
            raise Refusal(Reason.UNSUPPORTED, cause)


def _check_time_in_force(market: ContractState, new: NewOrder, in_pre_open: bool) -> None:
    rules = market.rules
    allowed, kind = rules.limit_times_in_force, "limit"
    if new.price is None and in_pre_open:
        allowed, kind = rules.on_open_times_in_force, "On-Open"
    elif new.price is None:
        allowed, kind = rules.market_times_in_force, "market"
    if new.time_in_force not in allowed:
        cure = f"Use {', '.join(sorted(allowed))}." if allowed else "Use another order type."
        cause = f"{market.code} takes no {kind} order with tif {new.time_in_force}. {cure}"
        raise Refusal(Reason.UNSUPPORTED, cause)
    if new.expire is not None:
        _check_date(market, new.time_in_force, new.expire)


def _check_date(market: ContractState, time_in_force: TimeInForce, expire: date) -> None:
    if time_in_force is not TimeInForce.GTC:
        raise Refusal(Reason.UNSUPPORTED, "Only a gtc order has an expiry date. Leave it out.")
    if expire < market.business_day:
        cause = f"The expiry date {expire} is past. Use {market.business_day} or later."
        raise Refusal(Reason.INVALID, cause)


def _check_conditions(market: ContractState, book: Book, new: NewOrder, terms: Conditions) -> None:
    tif, is_stop = new.time_in_force, terms.trigger is not None
    rests = new.price is not None and tif not in _IMMEDIATE
    lasts = tif is TimeInForce.GTC or tif is TimeInForce.GIS
    features = [
        ("min_qty", terms.min_lots != 0, lasts or is_stop, "gtc, gis or a trigger"),
        ("trigger", is_stop, len(book.legs) > 0, "a strategy"),
        ("display_qty", terms.peak != 0, not rests, "an order that cannot rest"),
        (
            "post_only",
            terms.post_only,
            not rests or terms.min_lots != 0,
            "an order that must trade",
        ),
        ("self_match", terms.self_match is not SelfMatch.ALLOW, False, ""),
        ("mm", terms.order_type in _MAKERS, False, ""),
        ("loss_cut", terms.order_type is OrderType.LOSS_CUT, is_stop, "a trigger"),
        ("oco", terms.oco != "", tif in _IMMEDIATE, "ic or cv"),
    ]
    for feature, is_used, clashes, other in features:
        if is_used:
            require_feature(market, feature)
            if clashes:
                raise Refusal(Reason.UNSUPPORTED, f"{feature} cannot go with {other}.")
    if not 0 <= terms.min_lots <= new.lots:
        raise Refusal(Reason.QUANTITY, f"min_qty must be from 1 to the order's {new.lots} lots.")
    if terms.peak:
        _check_peak(new.lots, terms.peak)
    if terms.trigger is not None:
        check_on_grid(book.instrument, terms.trigger)
        check_minimum(book, terms.trigger)


def _check_market_making(book: Book, new: NewOrder, terms: Conditions) -> None:
    is_plain = not (terms.min_lots or terms.peak or terms.post_only)
    if (
        not is_plain
        or terms.self_match is not SelfMatch.ALLOW
        or new.time_in_force is TimeInForce.CV
    ):
        cause = "Market making has no cv, min_qty, display_qty, post_only or self_match."
        raise Refusal(Reason.UNSUPPORTED, cause)
    if new.time_in_force is TimeInForce.IC and book.phase is not Phase.CONTINUOUS:
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} takes no ic order in pre-open.")
    if terms.order_type in _MAKERS and (new.price is None or terms.trigger is not None):
        raise Refusal(Reason.UNSUPPORTED, "A market maker's order has a price, and no trigger.")
    if terms.order_type in _MAKERS and new.account is not Account.HOUSE:
        raise Refusal(Reason.NOT_PERMITTED, "A market maker's order is for the house account.")


def _check_peak(lots: int, peak: int) -> None:
    if peak * MOST_PEAKS < lots:
        cause = f"An iceberg of {lots} lots must show at least {-(-lots // MOST_PEAKS)}."
        raise Refusal(Reason.QUANTITY, cause)


def _restricted(book: Book) -> Refusal:
    cause = f"{book.symbol} is in its restricted period, which takes only cancels and decreases."
    return Refusal(Reason.RESTRICTED, cause)


def _cannot_revise(cause: str) -> Refusal:
    return Refusal(Reason.UNSUPPORTED, f"{cause} Cancel it and enter a new one.")
