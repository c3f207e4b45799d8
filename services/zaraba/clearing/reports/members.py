"""Make the reports on members' accounts, and name the columns of every clearing report."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import func, select

from zaraba.clearing.reports import margins
from zaraba.clearing.reports.market import MarketReports
from zaraba.clearing.reports.source import Rows
from zaraba.clearing.tables import (
    deliveries,
    entries,
    movements,
    positions,
)
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.instruments.bonds import conversion_factor
from zaraba.rulebook.money import EXACT, money_text, total, worth

_CASH_COLUMNS = {
    "variation": 0,
    "premium": 1,
    "fee": 2,
    "invalidation_fee": 2,
    "collateral": 3,
    "swap": 4,
}


class Reports(MarketReports, margins.MarginReports):
    def positions(self) -> Rows:
        """Yield the positions at the end of the period."""
        for held in self._held():
            yield *held, self.clearing_member(held[0])

    def _held(self) -> list[tuple[str, str, str, int, int]]:
        # The table of positions is the sum of all movements, and much quicker to read.
        table = positions if self.last_day == date.max else movements
        groups = table.c.member, table.c.account, table.c.instrument
        held = select(*groups, func.sum(table.c.long), func.sum(table.c.short)).group_by(*groups)
        if table is movements:
            held = held.where(movements.c.trading_day <= self.last_day)
        found = self.db.execute(held.where(self._theirs(table)))
        return sorted(
            (member, account, symbol, int(long), int(short))
            for member, account, symbol, long, short in found
            if long or short
        )

    def cash(self) -> Rows:
        sums: dict[tuple[Any, ...], list[list[Decimal]]] = defaultdict(lambda: [[], [], [], [], []])
        for row in self.db.execute(
            select(entries).where(self._theirs(entries), self._in_period(entries))
        ):
            sums[row.trading_day, row.member, row.account, row.currency][
                _CASH_COLUMNS[row.kind]
            ].append(Decimal(row.amount))
        for key in sorted(sums):
            yield (
                *key,
                *(money_text(total(amounts)) for amounts in sums[key]),
                self.clearing_member(key[1]),
            )

    def statement(self) -> Rows:
        """Yield the period's position changes and payments, then the positions at its end."""
        lines: list[tuple[Any, ...]] = []
        for row in self._movements():
            trade = f"{row.shard}.{row.trade_number}" if row.trade_number else ""
            kind = "trade" if row.kind in ("outright", "implied", "strategy") else row.kind
            change = row.long, row.short, self._price(row.instrument, row.price), "", ""
            lines.append(
                (
                    row.trading_day,
                    row.member,
                    row.account,
                    kind,
                    format_time(row.time_ns, self.venue.zone),
                    trade,
                    row.instrument,
                    *change,
                )
            )
        paid = select(entries).where(
            self._theirs(entries), self._in_period(entries), entries.c.amount != "0"
        )
        for row in self.db.execute(paid.order_by(*entries.primary_key)):
            lines.append(
                (
                    row.trading_day,
                    row.member,
                    row.account,
                    row.kind,
                    "",
                    "",
                    row.instrument,
                    "",
                    "",
                    "",
                    row.currency,
                    row.amount,
                )
            )
        yield from sorted(lines, key=lambda line: line[:3])
        for member, account, symbol, long, short in self._held():
            held = symbol, long, short
            yield self.last_day, member, account, "open_position", "", "", *held, "", "", ""

    def deliveries(self) -> Rows:
        """Yield each account's bond deliveries, with the amount due.

        It is the price times the conversion factor, for each hundred of face value (OSE JGB
        outline, VI.6(5)).
        """
        due = select(deliveries).where(self._theirs(deliveries), deliveries.c.day >= self.first_day)
        for row in sorted(self.db.execute(due)):
            contract = self._contract(row.instrument)
            assert contract.delivery is not None, "a running market cannot drop a delivery"
            factor = conversion_factor(
                self.venue.bonds[row.bond], contract.delivery.coupon, row.day
            )
            amount = worth(
                -row.lots * row.price,
                contract.decimals,
                EXACT.multiply(contract.multiplier, factor),
            )
            terms = row.lots, self._price(row.instrument, row.price), f"{factor:f}"
            yield row.day, *row[:4], *terms, contract.currency, money_text(amount)


HEADERS = {
    "bonds": "instrument,delivery_day,bond,coupon,matures,conversion_factor",
    "deliveries": (
        "delivery_day,instrument,member,account,bond,lots,price,conversion_factor,currency,amount"
    ),
    "large_positions": "trading_day,instrument,member,account,net",
    "investors": "trading_day,contract,category,bought,sold,net",
    "positions": "member,account,instrument,long,short,clearing_member",
    "cash": (
        "trading_day,member,account,currency,variation,premium,fees,collateral,swap,clearing_member"
    ),
    **margins.HEADERS,
    "statement": (
        "trading_day,member,account,kind,time,trade,instrument,long,short,price,currency,amount"
    ),
    "prices": "day,instrument,kind,price,method,trades,volatility,note",
    "market": (
        "trading_day,instrument,volume,open,high,low,last,settlement,open_interest,exercised,note"
    ),
}
