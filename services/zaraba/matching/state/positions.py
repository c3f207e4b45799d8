"""Count every account's open lots, so that the shard can refuse at once what they do not allow.

Clearing holds the ledger of record. The rules that move positions are in `matching/post_trade/`.
"""

from __future__ import annotations

from collections.abc import Collection

from zaraba.messages.events import Fill, Line
from zaraba.messages.snapshots import Adjustment, Deal, Holding
from zaraba.messages.values import Account, Side
from zaraba.rulebook.instruments.definitions import is_strategy
from zaraba.rulebook.members import member_of

Key = tuple[str, Account, str]  # An account: its member, its kind and its customer.


class Positions:
    """The gross long and short lots of each account in each outright.

    A trade is only queued when it is made, and is counted when a position is next asked for. That
    keeps the counting off the order path.
    """

    def __init__(self) -> None:
        # Each market maker's net lots from its quotes, by instrument and member.
        self.maker_lots: dict[tuple[str, str], int] = {}
        self.adjustments: dict[str, Adjustment] = {}  # The last of those lots' netting, by symbol.
        # The digests of the linked exchange's files that are loaded, so that none counts twice.
        self.link_digests: set[str] = set()
        # The positions that have moved in this command, where a limit or an offset may follow.
        self.touched: dict[tuple[Key, str], None] = {}
        self._holdings: dict[str, dict[Key, Holding]] = {}  # By instrument.
        self._nets: dict[tuple[str, str], int] = {}  # By instrument and member.
        self._uncounted: list[Deal] = []

    def add_trade(self, deal: Deal) -> None:
        self._uncounted.append(deal)

    def holding(self, owner: Key, symbol: str) -> Holding:
        self.count_trades()
        found = self._holdings.get(symbol, {}).get((owner[0], owner[1], owner[2]))
        return found or Holding(owner[0], owner[1], symbol, 0, 0, owner[2])

    def holdings(self, symbol: str) -> list[Holding]:
        """Return the open positions in one outright, in order of member and account."""
        self.count_trades()
        found = self._holdings.get(symbol, {})
        return [found[key] for key in sorted(found)]

    def all_holdings(self) -> list[Holding]:
        """Return every open position, in order of instrument, member and account."""
        self.count_trades()
        return [held for symbol in sorted(self._holdings) for held in self.holdings(symbol)]

    def holdings_of(self, members: Collection[str]) -> list[Holding]:
        """Return some members' open positions, in the same order."""
        self.count_trades()
        found = [
            ((symbol, owner), held)
            for symbol, holders in self._holdings.items()
            for owner, held in holders.items()
            if held.member in members
        ]
        return [held for _, held in sorted(found, key=lambda pair: pair[0])]

    def net(self, member: str, symbol: str) -> int:
        """Return a member's long lots less its short lots, over all of its accounts."""
        self.count_trades()
        return self._nets.get((symbol, member), 0)

    def change(
        self, owner: Key, symbol: str, long: int, short: int, price: int, fee_lots: int = 0
    ) -> Line:
        """Add signed lots to an account's position, and return the line that tells clearing.

        Taking away lots that have since been closed reopens them on the other side, so neither
        side falls below zero.
        """
        held = self.holding(owner, symbol)
        reopened = max(0, -(held.long + long), -(held.short + short))
        long, short = long + reopened, short + reopened
        line = Line(owner[0], owner[1], symbol, long, short, price, fee_lots, owner[2])
        self.apply(line)
        return line

    def apply(self, line: Line) -> None:
        """Add a line as it is, even if that leaves a side below zero for the moment."""
        self.count_trades()
        owner = line.member, line.account, line.customer
        self._add(owner, line.instrument, line.long, line.short)
        self.touched[owner, line.instrument] = None

    def touch(self, fills: list[Fill]) -> None:
        for fill in fills:
            if not is_strategy(fill.instrument):
                owner = member_of(fill.trader), fill.account, fill.customer
                self.touched[owner, fill.instrument] = None

    def count_trades(self) -> None:
        """Add the fills of the queued trades to the positions."""
        for deal in self._uncounted:
            for fill in deal.fills:
                if not is_strategy(fill.instrument):
                    bought = fill.lots if fill.side is Side.BUY else 0
                    owner = member_of(fill.trader), fill.account, fill.customer
                    self._add(owner, fill.instrument, bought, fill.lots - bought)
        self._uncounted.clear()

    def restore(self, holdings: list[Holding]) -> None:
        for held in holdings:
            owner = held.member, held.account, held.customer
            self._add(owner, held.instrument, held.long, held.short)

    def _add(self, owner: Key, symbol: str, long: int, short: int) -> None:
        member, account, customer = owner
        net = self._nets.pop((symbol, member), 0) + long - short
        if net:
            self._nets[symbol, member] = net
        holders = self._holdings.setdefault(symbol, {})
        old = holders.pop(owner, None)
        if old is not None:
            long, short = long + old.long, short + old.short
        if long or short:
            holders[owner] = Holding(member, account, symbol, long, short, customer)
        elif not holders:
            del self._holdings[symbol]
