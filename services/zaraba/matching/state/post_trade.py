"""What a shard keeps so that it can answer for a trade: recent deals, notices and positions.

Clearing holds the ledger. The shard knows positions only to refuse at once what they do not allow.
"""

from __future__ import annotations

from zaraba.messages.events import BlockApplication, Instrument, Line, Notice
from zaraba.messages.snapshots import (
    Agreement,
    Deal,
    Holding,
    Obligation,
    OrderCarrier,
    SavedRegister,
)
from zaraba.messages.values import Account, Side
from zaraba.rulebook.instruments.definitions import is_strategy
from zaraba.rulebook.members import member_of


class Register:
    def __init__(self) -> None:
        self.deals: dict[int, Deal] = {}
        self.notices: list[Notice] = []
        self.maker_lots: dict[tuple[str, str], int] = {}  # Net, by instrument and member.
        self.agreements: set[tuple[str, str]] = set()
        self.carriers: dict[int, str] = {}  # By order number.
        self.applications: list[BlockApplication] = []
        self.block_suspensions: set[str] = set()
        self.unsettled: dict[str, Instrument] = {}
        self.obligations: dict[str, Obligation] = {}
        self.priced: set[str] = set()
        self.link_digests: set[str] = set()
        self.restricted: set[str] = set()
        self.restricted_cause = -1
        self._holdings: dict[str, dict[tuple[str, str], Holding]] = {}  # By instrument.
        self._uncounted: list[Deal] = []  # Counted when a position is asked for, off the hot path.

    def add(self, deal: Deal) -> None:
        self.deals[deal.trade_number] = deal
        self._uncounted.append(deal)

    def holding(self, member: str, account: Account, symbol: str) -> Holding:
        self.count()
        return self._holdings.get(symbol, {}).get((member, account)) or Holding(
            member, account, symbol, 0, 0
        )

    def holdings(self, symbol: str) -> list[Holding]:
        self.count()
        found = self._holdings.get(symbol, {})
        return [found[key] for key in sorted(found)]

    def held_symbols(self) -> list[str]:
        self.count()
        return sorted(self._holdings)

    def net(self, member: str, symbol: str) -> int:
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
        """Taking away lots that have since been closed reopens them on the other side."""
        held = self.holding(member, account, symbol)
        reopened = max(0, -(held.long + long), -(held.short + short))
        self._add(member, account, symbol, long + reopened, short + reopened)
        return Line(member, account, symbol, long + reopened, short + reopened, price, fee_lots)

    def count(self) -> None:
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

    def save(self) -> SavedRegister:
        return SavedRegister(
            list(self.deals.values()),
            list(self.notices),
            [held for symbol in self.held_symbols() for held in self.holdings(symbol)],
            [
                Holding(member, Account.HOUSE, symbol, max(0, lots), max(0, -lots))
                for (symbol, member), lots in sorted(self.maker_lots.items())
            ],
            [Agreement(member, carrier) for member, carrier in sorted(self.agreements)],
            [OrderCarrier(number, carrier) for number, carrier in self.carriers.items()],
            list(self.applications),
            sorted(self.block_suspensions),
            list(self.unsettled.values()),
            sorted(self.priced),
            sorted(self.link_digests),
            sorted(self.restricted),
            self.restricted_cause,
            list(self.obligations.values()),
        )

    def restore(self, saved: SavedRegister) -> None:
        self.deals = {deal.trade_number: deal for deal in saved.deals}
        self.notices = list(saved.notices)
        for held in saved.holdings:
            self._add(held.member, held.account, held.instrument, held.long, held.short)
        self.maker_lots = {(h.instrument, h.member): h.long - h.short for h in saved.maker_holdings}
        self.agreements = {(found.member, found.carrier) for found in saved.agreements}
        self.carriers = {found.order_number: found.carrier for found in saved.carriers}
        self.applications = list(saved.applications)
        self.block_suspensions = set(saved.block_suspensions)
        self.unsettled = {instrument.symbol: instrument for instrument in saved.unsettled}
        self.priced = set(saved.priced)
        self.link_digests = set(saved.link_digests)
        self.restricted = set(saved.restricted)
        self.restricted_cause = saved.restricted_cause
        self.obligations = {due.instrument.symbol: due for due in saved.obligations}

    def _add(self, member: str, account: Account, symbol: str, long: int, short: int) -> None:
        holders = self._holdings.setdefault(symbol, {})
        old = holders.pop((member, account), None)
        if old is not None:
            long, short = long + old.long, short + old.short
        if long or short:
            holders[member, account] = Holding(member, account, symbol, long, short)
        elif not holders:
            del self._holdings[symbol]
