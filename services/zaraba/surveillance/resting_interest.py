"""What each account has resting in each instrument, and whether it has been quoting both sides."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import BUY, SELL, Level, Order
from zaraba.messages.snapshots import Act, Trail
from zaraba.messages.values import Account
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.members import member_of

NAME: Final = "stance"
_MOST_SEARCHED: Final = 200
TWO_SIDED_NS: Final = 60 * MINUTE_NS  # Fills can wear one side of a maker's quotes down slowly.


def holder_of(trader: str, account: Account) -> str:
    """A member's house, or its customers as one. `member_of` gives the member back."""
    member = member_of(trader)
    return member if account is Account.HOUSE else member + ".customers"


class Showing:
    def __init__(self) -> None:
        self.orders: dict[int, Order] = {}
        self.lots = 0
        self.since = 0  # The event with which it last began to show any.

    def among(self, levels: list[Level]) -> list[Order]:
        """Oldest first. Of very many orders, only those near the back of each queue are found."""
        if len(self.orders) <= _MOST_SEARCHED:
            found = [o for o in self.orders.values() if o.level is not None and o.level in levels]
        else:
            found = []
            for level in levels:
                order, left = level.last, _MOST_SEARCHED // len(levels)
                while order is not None and left:
                    if order.number in self.orders:
                        found.append(order)
                    order, left = order.ahead, left - 1
        return sorted(found, key=lambda order: order.number)


class RestingInterest:
    def __init__(self, holder: str, symbol: str) -> None:
        self.holder = holder
        self.key = holder, symbol
        self.bids = Showing()
        self.offers = Showing()
        self.both_lots = 0
        self.both_ns = 0

    def side(self, sign: int) -> Showing:
        return self.bids if sign == BUY else self.offers

    def join(self, order: Order) -> None:
        if order.lots and not order.is_dormant:
            side = self.side(order.sign)
            side.orders[order.number] = order
            side.lots += order.shown()

    def leave(self, order: Order) -> None:
        """Before the order changes, so that the lots that it joined with are taken away."""
        side = self.side(order.sign)
        if side.orders.pop(order.number, None) is not None:
            side.lots -= order.shown()

    def two_sided_lots(self, time_ns: int) -> int:
        """The most that it has lately shown on both sides at once."""
        lately = self.both_lots if time_ns - self.both_ns <= TWO_SIDED_NS else 0
        return max(lately, min(self.bids.lots, self.offers.lots))

    def note_both_sides(self, time_ns: int) -> None:
        lots = min(self.bids.lots, self.offers.lots)
        if lots and lots >= self.two_sided_lots(time_ns):
            self.both_lots = lots
            self.both_ns = time_ns


class RestingInterests:
    def __init__(self) -> None:
        self._by_key: dict[tuple[str, str], RestingInterest] = {}

    def of(self, order: Order) -> RestingInterest:
        return self._made(holder_of(order.trader, order.account), order.book.symbol)

    def find(self, holder: str, symbol: str) -> RestingInterest | None:
        return self._by_key.get((holder, symbol))

    def sweep(self, time_ns: int) -> None:
        self._by_key = {
            key: interest
            for key, interest in self._by_key.items()
            if interest.bids.orders or interest.offers.orders or interest.two_sided_lots(time_ns)
        }

    def save(self) -> list[Trail]:
        return [
            Trail(
                detector=NAME,
                member=holder,
                instrument=symbol,
                acts=[_saved(interest, BUY), _saved(interest, SELL)],
            )
            for (holder, symbol), interest in self._by_key.items()
        ]

    def restore(self, trails: list[Trail], orders: list[Order]) -> None:
        for trail in [trail for trail in trails if trail.detector == NAME]:
            interest = self._made(trail.member, trail.instrument)
            for act in trail.acts:
                interest.side(act.sign).since = act.sequence
                interest.both_lots = act.lots
                interest.both_ns = act.time_ns
        for order in orders:
            self.of(order).join(order)

    def _made(self, holder: str, symbol: str) -> RestingInterest:
        interest = self._by_key.get((holder, symbol))
        if interest is None:
            interest = self._by_key[holder, symbol] = RestingInterest(holder, symbol)
        return interest


def _saved(interest: RestingInterest, sign: int) -> Act:
    return Act(
        sequence=interest.side(sign).since,
        time_ns=interest.both_ns,
        order_number=0,
        trader="",
        order_id="",
        sign=sign,
        lots=interest.both_lots,
        price=0,
        context=0,
    )
