"""Detect a member that trades for its house account ahead of its customer (TFX Article 66)."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import Order
from zaraba.messages.events import Fill
from zaraba.messages.snapshots import Act
from zaraba.messages.values import Account, AlertKind
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.contract import Contract
from zaraba.surveillance.context import Detector, by_sign, duration, total_lots
from zaraba.surveillance.resting_interest import holder_of

_LEVELS: Final = 5
_SAMPLE_SECONDS: Final = 10


class FrontRunning(Detector):
    """Keep each house account's recent fills by instrument, and a sample of them by contract."""

    def window_seconds(self, contract: Contract) -> int:
        rules = contract.surveillance.front_running
        return max(rules.seconds, rules.quiet_minutes * 60)

    def house_filled(self, member: str, order: Order, fill: Fill) -> None:
        context, book = self.context, order.book
        act, rules = context.act_in(fill, 0), context.rules(book).front_running
        is_large = order.lots + order.filled_lots >= rules.house_lots
        if is_large:
            self._fills(member, book.symbol).append(act)
            anywhere = self._fills(member, book.instrument.contract + ":")
            if not anywhere or anywhere[-1].time_ns < context.ago(_SAMPLE_SECONDS):
                anywhere.append(act)
        customers = context.interests.find(holder_of(member, Account.CUSTOMER), book.symbol)
        if customers is None:
            return
        side = customers.side(order.sign)
        queue = book.others(order.sign) if book.has_makers else book.side(order.sign)
        near = fill.price - order.sign * rules.ticks * tick_at(book.instrument, fill.price)
        # A house fill at a price that the customer would accept always counts. One just beyond it
        # counts only if the customer's order is large and came first, so that the house knew of it.
        waiting = [
            context.act_of(theirs, theirs.lots, 0)
            for theirs in side.among(queue.levels[-_LEVELS:])
            if theirs.reaches(fill.price)
            or (
                is_large
                and theirs.reaches(near)
                and theirs.number < order.number
                and theirs.lots >= max(rules.min_lots, order.lots)
            )
        ]
        if waiting:
            waiting[0].sequence = side.since
            own, limit = (price_text(book.instrument, a.price) for a in (act, waiting[0]))
            did = (
                f"{by_sign(act.sign, 'bought', 'sold')} {fill.lots} lots for itself at {own} "
                f"while customers' orders for {total_lots(waiting)} waited at {limit}"
            )
            context.alert(AlertKind.FRONT_RUNNING, member, book.symbol, [*waiting, act], did)

    def customer_ordered(self, order: Order) -> None:
        """Raise an alert if the member's house account traded just ahead of this customer's order.

        A house that trades all the time is often just ahead by chance, so it is passed over.
        """
        context, book, member = self.context, order.book, member_of(order.trader)
        rules = context.rules(book).front_running
        fills = self._fills(member, book.symbol) if order.lots >= rules.min_lots else []
        if not fills:
            return
        if fills[0].time_ns < context.ago(rules.seconds):
            return
        here = {act.sequence for act in fills}
        anywhere = self._fills(member, book.instrument.contract + ":")
        if any(act.sequence not in here for act in anywhere):
            return
        is_ahead = all(act.sign == order.sign and order.reaches(act.price) for act in fills)
        if is_ahead and total_lots(fills) <= order.lots:
            did = (
                f"{by_sign(order.sign, 'bought', 'sold')} {total_lots(fills)} lots for itself "
                f"{duration(context.time_ns - fills[-1].time_ns)} before entering a customer's "
                f"order to {by_sign(order.sign, 'buy', 'sell')} {order.lots}"
            )
            acts = [*fills, context.act_of(order, order.lots, 0)]
            context.alert(AlertKind.FRONT_RUNNING, member, book.symbol, acts, did)

    def _fills(self, member: str, where: str) -> list[Act]:
        seconds = self.window_seconds(self.context.contract(where))
        return self.since((member, where), self.context.ago(seconds))
