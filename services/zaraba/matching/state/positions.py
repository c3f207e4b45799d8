"""Count every account's open lots, so that the shard can refuse at once what they do not allow.

Clearing holds the ledger of record. The rules that move positions are in `matching/post_trade/`.
"""

from __future__ import annotations

from zaraba.messages.events import Line
from zaraba.messages.snapshots import Adjustment, Deal, Holding
from zaraba.messages.values import Account, Side
from zaraba.rulebook.instruments.definitions import is_strategy
from zaraba.rulebook.members import member_of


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
        self._holdings: dict[str, dict[tuple[str, str], Holding]] = {}  # By instrument.
        self._uncounted: list[Deal] = []

    def add_trade(self, deal: Deal) -> None:
        self._uncounted.append(deal)

    def holding(self, member: str, account: Account, symbol: str) -> Holding:
        self.count_trades()
        return self._holdings.get(symbol, {}).get((member, account)) or Holding(
            member=member, account=account, instrument=symbol, long=0, short=0
        )

    def holdings(self, symbol: str) -> list[Holding]:
        """Return the open positions in one outright, in order of member and account."""
        self.count_trades()
        found = self._holdings.get(symbol, {})
        return [found[key] for key in sorted(found)]

    def all_holdings(self) -> list[Holding]:
        """Return every open position, in order of instrument, member and account."""
        self.count_trades()
        return [held for symbol in sorted(self._holdings) for held in self.holdings(symbol)]

    def net(self, member: str, symbol: str) -> int:
        """Return a member's long lots less its short lots, over both of its accounts."""
        both = [
            self.holding(member, account, symbol) for account in (Account.HOUSE, Account.CUSTOMER)
        ]
        return sum([held.long - held.short for held in both])

    def change(
        self,
        member: str,
        account: Account,
        symbol: str,
        long: int,
        short: int,
        price: int,
        fee_lots: int = 0,
    ) -> Line:
        """Add signed lots to an account's position, and return the line that tells clearing.

        Taking away lots that have since been closed reopens them on the other side, so neither
        side falls below zero.
        """
        held = self.holding(member, account, symbol)
        reopened = max(0, -(held.long + long), -(held.short + short))
        self._add(member, account, symbol, long + reopened, short + reopened)
        return Line(
            member=member,
            account=account,
            instrument=symbol,
            long=long + reopened,
            short=short + reopened,
            price=price,
            fee_lots=fee_lots,
        )

    def apply(self, line: Line) -> None:
        """Add a line as it is, even if that leaves a side below zero for the moment."""
        self.count_trades()
        self._add(line.member, line.account, line.instrument, line.long, line.short)

    def count_trades(self) -> None:
        """Add the fills of the queued trades to the positions."""
        for deal in self._uncounted:
            for fill in deal.fills:
                if not is_strategy(fill.instrument):
                    bought = fill.lots if fill.side is Side.BUY else 0
                    self._add(
                        member_of(fill.trader),
                        fill.account,
                        fill.instrument,
                        bought,
                        fill.lots - bought,
                    )
        self._uncounted.clear()

    def restore(self, holdings: list[Holding]) -> None:
        for held in holdings:
            self._add(held.member, held.account, held.instrument, held.long, held.short)

    def _add(self, member: str, account: Account, symbol: str, long: int, short: int) -> None:
        holders = self._holdings.setdefault(symbol, {})
        old = holders.pop((member, account), None)
        if old is not None:
            long, short = long + old.long, short + old.short
        if long or short:
            holders[member, account] = Holding(
                member=member, account=account, instrument=symbol, long=long, short=short
            )
        elif not holders:
            del self._holdings[symbol]
