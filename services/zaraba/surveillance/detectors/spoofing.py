"""Detect spoofing and layering: size shown on one side, and cancelled after a fill on the other."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import Book, Order, sign_of
from zaraba.messages.events import Fill
from zaraba.messages.values import Account, AlertKind
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.settings.contract import Contract
from zaraba.surveillance.context import Detector, by_sign, duration, total_lots
from zaraba.surveillance.resting_interest import RestingInterest

LEVELS: Final = 10  # Orders deeper in the book than this are taken to sway nobody.


class Spoofing(Detector):
    """Keep the large orders that an account showed, followed by its latest fill on the other side.

    An order's `context` is the lots cancelled from it since. The fill's is the size that the
    account seemed really to want to trade.
    """

    def window_seconds(self, contract: Contract) -> int:
        return contract.surveillance.spoofing.minutes * 60

    def filled(self, interest: RestingInterest, book: Book, fill: Fill) -> None:
        context, sign = self.context, sign_of(fill.side)
        other = interest.side(-sign)
        if other.lots <= fill.lots:
            return
        rules = context.rules(book).spoofing
        meant = max(fill.lots, interest.side(sign).lots, interest.two_sided_lots(context.time_ns))
        least = max(rules.min_lots, rules.ratio * meant)
        levels = book.side(-sign).levels[-LEVELS:]
        if other.lots < least or not levels:
            return
        shown = [context.act_of(order, order.shown(), 0) for order in other.among(levels)]
        lots, depth = total_lots(shown), sum([level.lots for level in levels])
        if lots >= least and lots * 100 >= rules.book_percent * depth:
            shown[0].sequence = other.since
            act, before = context.act_in(fill, meant), self.trails.get(interest.key)
            if before is not None and before[-1].order_number == fill.order_number:
                act.lots += before[-1].lots
                act.context = max(meant, before[-1].context)
            self.trails[interest.key] = [*shown, act]

    def repriced(self, interest: RestingInterest, order: Order, price: int | None) -> None:
        """Treat an order that is repriced far from the market as if it were cancelled."""
        for act in self.trails.get(interest.key, [])[:-1]:
            if act.order_number == order.number and price is not None:
                ticks = order.sign * (act.price - price) // tick_at(order.book.instrument, price)
                if ticks >= self.context.rules(order.book).spoofing.away_ticks:
                    self.pulled(interest, order, order.lots)

    def pulled(self, interest: RestingInterest, order: Order, lots: int) -> None:
        acts = self.trails.get(interest.key)
        if acts is None:
            return
        shown, fill = acts[:-1], acts[-1]
        own = [act for act in shown if act.order_number == order.number]
        if not own:
            return
        own[0].context = min(own[0].lots, own[0].context + lots)
        context, rules = self.context, self.context.rules(order.book).spoofing
        size, gone = total_lots(shown), sum([act.context for act in shown])
        # An honest order is often cancelled in the end. So a late cancel counts only with a greater
        # imbalance, and only on a house account, which has a single owner.
        is_quick = fill.time_ns >= context.ago(rules.quick_seconds)
        is_stark = size >= rules.slow_ratio * fill.context and order.account is Account.HOUSE
        is_in_time = is_quick or (is_stark and fill.time_ns >= context.ago(rules.minutes * 60))
        if is_in_time and gone * 100 >= rules.pulled_percent * size:
            del self.trails[interest.key]
            did = (
                f"{by_sign(order.sign, 'bid for', 'offered')} {size} lots, "
                f"{by_sign(fill.sign, 'bought', 'sold')} {fill.lots}, and "
                f"{duration(context.time_ns - fill.time_ns)} later had pulled {gone} of the {size}"
            )
            context.alert(AlertKind.SPOOFING, interest.holder, order.book.symbol, acts, did)
