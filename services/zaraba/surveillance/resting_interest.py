"""Track what each account has resting in each instrument, and whether it quotes both sides."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import BUY, SELL, Level, Order
from zaraba.messages.snapshots import Act, Trail
from zaraba.messages.values import Account
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.members import member_of

# Stored snapshots hold this memory under this name. Under another it would be restored empty.
INTERESTS_NAME: Final = "stance"
_MOST_SEARCHED: Final = 200
# Two-sided quoting is remembered this long, since fills can slowly wear down one side of a market
# maker's quotes.
TWO_SIDED_NS: Final = 60 * MINUTE_NS


def holder_of(trader: str, account: Account) -> str:
    """Name the account behind an order: the member's house, or all its customers as one.

    `member_of` gives the member back from either name.
    """
    member = member_of(trader)
    return member if account is Account.HOUSE else member + ".customers"


class Showing:
    """These are the orders that one account shows on one side of one book."""

    def __init__(self) -> None:
        self.orders: dict[int, Order] = {}
        self.lots = 0
        # This is the sequence number of the event at which the side last ceased to be empty.
        self.since = 0

    def among(self, levels: list[Level]) -> list[Order]:
        """Return the account's orders that rest in these price levels, oldest first.

        If it has very many orders, only the back of each level's queue is searched, to bound the
        work.
        """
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
        """Take an order out of the totals.

        Call this before the order changes, so that the lots that were added are the lots taken
        away.
        """
        side = self.side(order.sign)
        if side.orders.pop(order.number, None) is not None:
            side.lots -= order.shown()

    def two_sided_lots(self, time_ns: int) -> int:
        """Return the most lots that the account has lately shown on both sides at once."""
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
                detector=INTERESTS_NAME,
                member=holder,
                instrument=symbol,
                acts=[_saved(interest, BUY), _saved(interest, SELL)],
            )
            for (holder, symbol), interest in self._by_key.items()
        ]

    def restore(self, trails: list[Trail], orders: list[Order]) -> None:
        for trail in [trail for trail in trails if trail.detector == INTERESTS_NAME]:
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
