"""Share an execution among the orders at one price: by time, or pro rata (TFX Outline 6)."""

from __future__ import annotations

from zaraba.books.book import Level, Order
from zaraba.rulebook.numbers import apportion


class Share:
    """The lots that one order trades in an execution."""

    def __init__(self, order: Order, lots: int) -> None:
        self.order = order
        self.lots = lots


def shares_of(level: Level, lots: int, pro_rata: bool) -> list[Share]:
    """Share `lots` among a level's orders, and return the shares in time priority.

    Only shown lots count, and the level must show at least `lots`.
    """
    if pro_rata:
        orders = level.orders()
        parts = apportion(lots, [order.shown() for order in orders])
        return [Share(order, parts[n]) for n, order in enumerate(orders) if parts[n]]
    shares = []
    next_order = level.first
    while lots and next_order is not None:
        shares.append(Share(next_order, min(lots, next_order.shown())))
        lots -= shares[-1].lots
        next_order = next_order.behind
    return shares


def take_from(shares: list[Share], lots: int) -> list[Share]:
    """Remove the first `lots` from `shares`, and return them."""
    taken = []
    while lots:
        taken.append(Share(shares[0].order, min(lots, shares[0].lots)))
        lots -= taken[-1].lots
        shares[0].lots -= taken[-1].lots
        if shares[0].lots == 0:
            shares.pop(0)
    return taken
