"""Keep a running count of what an account uses of its limits, so that a check takes constant time.

What counts in an outright is the larger of two positions: the one that would follow if all the
account's buy orders were filled, and the one for all its sell orders. So no fill can raise it.
"""

from __future__ import annotations


class Usage:
    """One limit, and what is used of it. Money is in ten-thousandths of the currency."""

    def __init__(self, member: str, customer: str, contract: str, limit: int) -> None:
        self.member = member
        self.customer = customer
        self.contract = contract  # It is empty for a limit in money.
        self.limit = limit
        self.used = 0


class Exposure:
    """One account's position and live orders in one outright, or its orders in a strategy."""

    def __init__(self, long_weight: int, short_weight: int) -> None:
        self.net = 0
        self.buys = 0
        self.sells = 0
        self._long_weight = long_weight
        self._short_weight = short_weight
        self.money = 0
        self.lots = 0
        self.money_limits: list[Usage] = []
        self.lot_limits: list[Usage] = []
        # A strategy counts only in its legs, each with its signed ratio.
        self.legs: list[tuple[Exposure, int]] = []

    def money_with(self, buys: int, sells: int, net: int) -> int:
        """Return the money that it would use with these added."""
        long = (self.net + net + self.buys + buys) * self._long_weight
        short = (self.sells + sells - self.net - net) * self._short_weight
        return long if long > short else short

    def lots_with(self, buys: int, sells: int, net: int) -> int:
        long = self.net + net + self.buys + buys
        short = self.sells + sells - self.net - net
        return long if long > short else short

    def change(self, sign: int, open_lots: int, filled: int) -> None:
        """Add signed lots to one side's orders, and `filled` lots of that side to the position."""
        if len(self.legs) > 0:
            for leg, ratio in self.legs:
                size = abs(ratio)
                leg.change(sign if ratio > 0 else -sign, open_lots * size, filled * size)
            return
        if sign > 0:
            self.buys += open_lots
            self.net += filled
        else:
            self.sells += open_lots
            self.net -= filled
        money = self.money_with(0, 0, 0)
        for usage in self.money_limits:
            usage.used += money - self.money
        self.money = money
        if len(self.lot_limits) > 0:
            lots = self.lots_with(0, 0, 0)
            for usage in self.lot_limits:
                usage.used += lots - self.lots
            self.lots = lots
