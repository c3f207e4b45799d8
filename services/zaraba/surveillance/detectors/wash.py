"""Detect wash trades: one house account on both sides, or two members trading back and forth."""

from __future__ import annotations

from zaraba.books.book import Order
from zaraba.messages.events import Fill, Traded
from zaraba.messages.values import Account, AlertKind, Side
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.thresholds import Wash as WashRules
from zaraba.surveillance.context import Detector, duration


class Wash(Detector):
    """Keep, for each buyer and seller, the recent trades in which two whole orders met."""

    def window_seconds(self, contract: Contract) -> int:
        return contract.surveillance.wash.pair_minutes * 60

    def traded(self, trade: Traded, orders: list[Order]) -> None:
        washed: list[str] = []
        for buy in trade.fills:
            for sale in trade.fills if buy.side is Side.BUY else []:
                if sale.side is Side.SELL and sale.instrument == buy.instrument:
                    member = member_of(buy.trader)
                    if member != member_of(sale.trader):
                        if len(orders) == 2 and not buy.is_leg:
                            self._between_two(buy, sale, orders)
                    elif member not in washed:
                        washed.append(member)
                        self._within_one(buy, sale)

    def _within_one(self, buy: Fill, sale: Fill) -> None:
        """Raise an alert if a member's house account traded with itself.

        A customer is a different owner, so a trade with one is no wash.
        """
        context, lots = self.context, min(buy.lots, sale.lots)
        book = context.mirror.books.by_symbol[buy.instrument]
        is_house = buy.account is Account.HOUSE and sale.account is Account.HOUSE
        rules = context.rules(book).wash
        if (buy.is_leg or sale.is_leg) and self._is_by_chance(buy, sale, rules):
            return
        if is_house and lots >= rules.min_lots:
            how = ", through a strategy's leg" if buy.is_leg or sale.is_leg else ""
            price = price_text(book.instrument, buy.price)
            did = f"bought {lots} lots at {price} from its own house account{how}"
            acts = [context.act_in(buy, 0), context.act_in(sale, 0)]
            context.alert(AlertKind.WASH, buy.trader, book.symbol, acts, did)

    def _is_by_chance(self, buy: Fill, sale: Fill, rules: WashRules) -> bool:
        """Return whether a member probably met its own order through a strategy's leg by accident.

        Nobody sees whose orders make an implied price, so small orders and two-sided quotes do meet
        unintended.
        """
        context = self.context
        orders = [context.mirror.orders[fill.order_number] for fill in (buy, sale)]
        if all(context.interests.of(order).two_sided_lots(context.time_ns) for order in orders):
            return True
        is_matched = not (buy.open_lots or sale.open_lots or any(o.filled_lots for o in orders))
        return min(buy.lots, sale.lots) < (rules.pair_lots if is_matched else rules.leg_lots)

    def _between_two(self, buy: Fill, sale: Fill, orders: list[Order]) -> None:
        context, book = self.context, orders[0].book
        for order in orders:
            if order.filled_lots or order.lots != buy.lots or order.is_makers():
                return
            if context.interests.of(order).two_sided_lots(context.time_ns) >= buy.lots:
                return
        rules = context.rules(book).wash
        if buy.lots < rules.pair_lots:
            return
        buyer, seller = member_of(buy.trader), member_of(sale.trader)
        start_ns = context.ago(rules.pair_minutes * 60)
        acts = [context.act_in(buy, 0), context.act_in(sale, 0)]
        reach = rules.pair_ticks * tick_at(book.instrument, buy.price)
        earlier = [
            act
            for act in self.since((f"{seller}.{buyer}", book.symbol), start_ns)
            if act.lots == buy.lots and abs(act.price - buy.price) <= reach
        ][-2:]
        self.since((f"{buyer}.{seller}", book.symbol), start_ns).extend(acts)
        for member, other in [(buyer, seller), (seller, buyer)] if earlier else []:
            took = duration(context.time_ns - earlier[0].time_ns)
            did = f"and {other} passed {buy.lots} lots there and back in {took}, by matching orders"
            context.alert(AlertKind.WASH, member, book.symbol, earlier + acts, did)
