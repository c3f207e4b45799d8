"""Find each account's balance at the start and the end of any day in a period."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from itertools import accumulate

from sqlalchemy import ColumnElement, Connection, Table, select

from zaraba.clearing.tables import balances, entries
from zaraba.rulebook.money import EXACT, money_text, total

Purse = tuple[str, str, str]  # A member, an account and a currency.


class Balances:
    """They are worked back from the present, so a correction to one day moves all that follow."""

    def __init__(
        self, db: Connection, theirs: Callable[[Table], ColumnElement[bool]], first_day: date
    ) -> None:
        e = entries.c
        paid: dict[Purse, dict[date, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        since = select(e.member, e.account, e.currency, e.trading_day, e.amount).where(
            theirs(entries), e.trading_day >= first_day
        )
        for member, account, currency, day, amount in db.execute(since):
            by_day = paid[member, account, currency]
            by_day[day] = EXACT.add(by_day[day], Decimal(amount))
        # Each list of amounts has the balance before each of the days, and then the present one.
        self._steps: dict[Purse, tuple[list[date], list[Decimal]]] = {}
        for row in db.execute(select(balances).where(theirs(balances))):
            by_day = paid[purse := (row.member, row.account, row.currency)]
            days, start = (
                sorted(by_day),
                EXACT.subtract(Decimal(row.amount), total(by_day.values())),
            )
            amounts = accumulate((by_day[day] for day in days), EXACT.add, initial=start)
            self._steps[purse] = days, list(amounts)

    def purses(self) -> set[Purse]:
        return set(self._steps)

    def opening(self, purse: Purse, day: date) -> Decimal:
        days, amounts = self._steps.get(purse, ([], [Decimal(0)]))
        return amounts[bisect_left(days, day)]

    def closing(self, purse: Purse, day: date) -> Decimal:
        days, amounts = self._steps.get(purse, ([], [Decimal(0)]))
        return amounts[bisect_right(days, day)]

    def texts(self, purse: Purse, day: date) -> tuple[str, str]:
        return money_text(self.opening(purse, day)), money_text(self.closing(purse, day))
