"""Make the reports on margin and calls."""

from __future__ import annotations

from collections import defaultdict
from datetime import date

from zaraba.clearing.margin.calls import Standing, standings
from zaraba.clearing.margin.deadlines import read_deadlines
from zaraba.clearing.reports.past import standings_at
from zaraba.clearing.reports.source import ReportSource, Rows
from zaraba.rulebook.accounts import split_ledger_name
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.money import money_text, total

HEADERS = {
    "margin": "member,account,currency,margin,balance,call,tracked,clearing_member,customer,due",
    "clearers": "clearing_member,currency,margin,balance,call,due,members,called",
}


class MarginReports(ReportSource):
    def margin(self) -> Rows:
        """Yield each account's margin and balance at the end of the period."""
        for one, due_ns in self._standings():
            account, customer = split_ledger_name(one.account)
            amounts = map(money_text, (one.margin, one.balance, one.call))
            rest = one.is_tracked, self.clearing_member(one.member), customer, self._due([due_ns])
            yield one.member, account, one.currency, *amounts, *rest

    def clearers(self) -> Rows:
        """Yield what each clearing member owes, for those of its members that the reader may see.

        Calls are added up, since one account's surplus does not meet another's call.
        """
        owed: dict[tuple[str, str], list[tuple[Standing, int | None]]] = defaultdict(list)
        for one, due_ns in self._standings():
            clearer = self.clearing_member(one.member)
            if self.members is None or clearer in self.members:
                owed[clearer, one.currency].append((one, due_ns))
        for key, own in sorted(owed.items()):
            figures = zip(*((one.margin, one.balance, one.call) for one, _ in own), strict=True)
            yield (
                *key,
                *(money_text(total(amounts)) for amounts in figures),
                self._due([due_ns for _, due_ns in own]),
                " ".join(sorted({one.member for one, _ in own})),
                " ".join(sorted({one.member for one, _ in own if one.call})),
            )

    def _standings(self) -> list[tuple[Standing, int | None]]:
        """Only a call that is still unmet has its deadline kept, so a past day shows none."""
        is_now, deadlines = self.last_day == date.max, read_deadlines(self.db)
        found = []
        for one in standings(self.db) if is_now else standings_at(self.db, self.last_day):
            if self.members is None or one.member in self.members:
                due = deadlines.get(one.key) if one.call else None
                found.append((one, due.due_ns if due and due.day <= self.last_day else None))
        return found

    def _due(self, times: list[int | None]) -> str:
        earliest = min(filter(None, times), default=None)
        return "" if earliest is None else format_time(earliest, self.venue.zone)
