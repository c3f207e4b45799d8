"""Make the reports on margin and calls."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from zaraba.clearing.margin.calls import standings
from zaraba.clearing.reports.past import standings_at
from zaraba.clearing.reports.source import ReportSource, Rows
from zaraba.rulebook.money import money_text

HEADERS = {"margin": "member,account,currency,margin,balance,call,tracked,clearing_member"}


class MarginReports(ReportSource):
    def margin(self) -> Rows:
        """Yield each account's margin and balance at the end of the period."""
        found: Iterable[tuple[str, str, str, Decimal, Decimal, Decimal, bool]]
        if self.last_day == date.max:
            found = [
                (s.member, s.account, s.currency, s.margin, s.balance, s.call, s.is_tracked)
                for s in standings(self.db)
            ]
        else:
            found = standings_at(self.db, self.last_day)
        for member, account, currency, margin, balance, call, is_tracked in found:
            if self.members is None or member in self.members:
                amounts = map(money_text, (margin, balance, call))
                yield member, account, currency, *amounts, is_tracked, self.clearing_member(member)
