"""Detect ramping: bids at ever higher prices, or offers at ever lower ones (TFX Article 67)."""

from __future__ import annotations

from zaraba.books.book import Book, Order
from zaraba.messages.snapshots import Act
from zaraba.messages.values import AlertKind
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.contract import Contract
from zaraba.surveillance.aggressors import Aggressors
from zaraba.surveillance.context import Context, Detector, by_sign, duration, total_lots
from zaraba.surveillance.resting_interest import RestingInterest


class Ramping(Detector):
    """Keep each account's run of steps on one side, each an order priced beyond the last."""

    def __init__(self, name: str, context: Context, aggressors: Aggressors) -> None:
        super().__init__(name, context)
        self._aggressors = aggressors

    def window_seconds(self, contract: Contract) -> int:
        return contract.surveillance.ramping.gap_seconds

    def bettered(self, interest: RestingInterest, order: Order, best: int | None) -> None:
        """Count as a step a resting order that improves on `best`, its side's best price.

        An order that only outbids a rival's better price starts a new run.
        """
        if order.is_makers() or interest.two_sided_lots(self.context.time_ns) >= order.lots:
            return
        steps = self.trails.get(interest.key)
        if steps and best is not None and order.sign * (best - steps[-1].price) > 0:
            steps.clear()
        self.step(interest, order.book, self.context.act_of(order, 0, 0))

    def step(self, interest: RestingInterest, book: Book, act: Act) -> None:
        context, rules = self.context, self.context.rules(book).ramping
        steps, tick = self.trails.setdefault(interest.key, []), tick_at(book.instrument, act.price)
        if steps:
            last = steps[-1]
            gain = act.sign * (act.price - last.price)
            is_undone = act.sign != last.sign or act.sign * (act.price - steps[0].price) < 0
            if is_undone or last.time_ns < context.ago(rules.gap_seconds):
                steps.clear()
            elif gain <= 0:
                return
            elif act.order_number == last.order_number:
                steps.pop()  # One order is one step, however far it sweeps or chases.
            elif act.lots and act.sign * (act.context - last.price) > tick:
                # The market had already moved past the last step, without this account.
                steps.pop()
        steps.append(act)
        moved = abs(act.price - steps[0].price)
        if len(steps) < rules.steps or moved < rules.ticks * tick:
            return
        member = member_of(interest.holder)
        alike = [a for a in self._aggressors.taken(book, steps[0].time_ns) if a.sign == act.sign]
        own = total_lots([a for a in alike if member_of(a.trader) == member])
        if own * 100 < rules.volume_percent * total_lots(alike):
            del steps[0]
            return
        first, final = (price_text(book.instrument, a.price) for a in (steps[0], act))
        did = (
            f"{by_sign(act.sign, 'bid the price up', 'offered the price down')} from {first} to "
            f"{final}, in {len(steps)} steps and {duration(act.time_ns - steps[0].time_ns)}"
        )
        context.alert(AlertKind.RAMPING, member, book.symbol, self.trails.pop(interest.key), did)
