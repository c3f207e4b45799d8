"""Make the report on what each defaulter leaves unpaid."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from sqlalchemy import func, select

from zaraba.clearing.average_cost import Holding
from zaraba.clearing.porting import Ports
from zaraba.clearing.reports.balances import Purse
from zaraba.clearing.reports.profit import ProfitReports
from zaraba.clearing.reports.source import Rows
from zaraba.clearing.tables import contracts, defaulters, entries, movements, positions
from zaraba.messages.values import Account
from zaraba.rulebook.money import money_text, total, worth

HEADERS = {
    "default": (
        "member,currency,house_balance,unmarked,customer_deficits,open_lots,shortfall,"
        "clearing_member"
    )
}


class DefaultReports(ProfitReports):
    def default(self) -> Rows:
        """Yield each defaulter's shortfall. A customer's surplus covers no other account."""
        named = select(defaulters.c.member).where(defaulters.c.trading_day <= self.last_day)
        members = set(self.db.scalars(named.where(self._theirs(defaulters))))
        if not members:
            return
        balances, unmarked = self._balances(), self._unmarked(members)
        open_lots: Counter[tuple[str, str]] = Counter()
        for (member, _, symbol), lots in self._held().items():
            open_lots[member, self._currency(symbol)] += sum(lots)
        accounts: dict[tuple[str, str], list[Purse]] = defaultdict(list)
        for purse in balances.purses() | set(unmarked):
            accounts[purse[0], purse[2]].append(purse)
        for member, currency in sorted(k for k in {*accounts, *open_lots} if k[0] in members):
            house = member, Account.HOUSE.value, currency
            balance, owed = balances.closing(house, self.last_day), total(unmarked[house])
            covered = total(
                min(Decimal(0), total([balances.closing(purse, self.last_day), *unmarked[purse]]))
                for purse in accounts[member, currency]
                if purse != house
            )
            shortfall = min(Decimal(0), total([balance, owed, covered])).copy_negate()
            money = map(money_text, (balance, owed, covered.copy_negate()))
            rest = open_lots[member, currency], money_text(shortfall), self.clearing_member(member)
            yield member, currency, *money, *rest

    def _unmarked(self, members: Collection[str]) -> dict[Purse, list[Decimal]]:
        """Return what the accounts have yet to be paid, less what will follow a ported customer."""
        ports = {shard: Ports(self.db, shard) for shard in self.venue.shards}
        known = dict(self._known())
        found: dict[Purse, list[Decimal]] = defaultdict(list)
        for (symbol, member, account), amount in self._earned_less_paid(members):
            if symbol in known and not ports[self._contract(symbol).shard].is_ported(
                member, account
            ):
                found[member, account, self._currency(symbol)].append(amount)
        return found

    def _earned_less_paid(self, members: Collection[str]) -> Iterator[tuple[Holding, Decimal]]:
        """Open lots count at their latest price, and so an option at what closing it would pay."""
        for holding, profit in self._profits(positions.c.member.in_(members)).items():
            yield holding, total(m for m in (profit.realised, profit.unrealised) if m)
        e, m, settled = entries.c, movements.c, self._settled_days()
        paid = select(entries).where(e.member.in_(members), e.trading_day <= self.last_day)
        for row in self.db.execute(paid.where(e.kind.in_(["variation", "premium", "fee"]))).all():
            if row.kind != "fee" or row.trading_day > settled.get(row.instrument, date.max):
                yield (row.instrument, row.member, row.account), Decimal(row.amount).copy_negate()
        groups = m.instrument, m.member, m.account, m.trading_day
        charged = select(*groups, func.sum(m.fee_lots)).group_by(*groups)
        charged = charged.where(m.member.in_(members), m.trading_day <= self.last_day)
        for symbol, member, account, day, lots in self.db.execute(charged).all():
            if day > settled.get(symbol, date.max):
                fee = self._contract(symbol).fees.lot
                yield (symbol, member, account), worth(-int(lots), 0, fee)

    def _settled_days(self) -> dict[str, date]:
        days = dict(self.db.execute(select(contracts.c.code, contracts.c.settled_day)).all())
        return {symbol: days.get(row.contract) or date.min for symbol, row in self._known()}
