"""Make the reports on members' money, and name the columns of every clearing report."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cache
from operator import attrgetter
from typing import Any

from sqlalchemy import select

from zaraba.clearing.delivery import invoice
from zaraba.clearing.reports import default, margins, profit
from zaraba.clearing.reports.market import MarketReports
from zaraba.clearing.reports.source import Rows
from zaraba.clearing.tables import allotments, deliveries, entries
from zaraba.rulebook.accounts import split_ledger_name
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.money import money_text, total

_CASH_COLUMNS = {
    "variation": 0,
    "premium": 1,
    "fee": 2,
    "invalidation_fee": 2,
    "collateral": 3,
    "swap": 4,
    "delivery": 5,
    "port": 6,
}


class Reports(MarketReports, default.DefaultReports, margins.MarginReports):
    def cash(self) -> Rows:
        sums: dict[tuple[Any, ...], list[list[Decimal]]] = defaultdict(
            lambda: [[] for _ in set(_CASH_COLUMNS.values())]
        )
        paid = select(entries).where(self._theirs(entries), self._in_period(entries))
        for row in self.db.execute(paid):
            key = row.trading_day, row.member, row.account, row.currency
            sums[key][_CASH_COLUMNS[row.kind]].append(Decimal(row.amount))
        balances = self._balances()
        for (day, member, name, currency), amounts in sorted(sums.items()):
            account, customer = split_ledger_name(name)
            *released, delivery, ported = (money_text(total(column)) for column in amounts)
            added = customer, *balances.texts((member, name, currency), day), delivery, ported
            yield day, member, account, currency, *released, self.clearing_member(member), *added

    def balances(self) -> Rows:
        """Yield the period's first and last balance of each account with money or positions."""
        balances = self._balances()
        holding = {(member, name, self._currency(symbol)) for member, name, symbol in self._held()}
        for purse in sorted(balances.purses() | holding):
            member, name, currency = purse
            opening = balances.opening(purse, self.first_day)
            closing = balances.closing(purse, self.last_day)
            if opening or closing or purse in holding:
                change = total([closing, opening.copy_negate()])
                money = map(money_text, (opening, change, closing))
                clearer = self.clearing_member(member)
                yield member, *split_ledger_name(name), currency, *money, clearer

    def statement(self) -> Rows:
        """Yield the period's position changes and payments, then the positions at its end."""
        lines: list[tuple[Any, ...]] = []
        for row in self._movements():
            trade = f"{row.shard}.{row.trade_number}" if row.trade_number else ""
            kind = "trade" if row.kind in ("outright", "implied", "strategy") else row.kind
            what = kind, format_time(row.time_ns, self.venue.zone), trade, row.instrument
            change = row.long, row.short, self._price(row.instrument, row.price), "", ""
            lines.append((row.trading_day, row.member, row.account, *what, *change))
        paid = select(entries).where(
            self._theirs(entries), self._in_period(entries), entries.c.amount != "0"
        )
        for row in self.db.execute(paid.order_by(*entries.primary_key)):
            payment = row.kind, "", "", row.instrument, "", "", "", row.currency, row.amount
            lines.append((row.trading_day, row.member, row.account, *payment))
        lines.sort(key=lambda line: line[:3])
        for (member, name, symbol), lots in self._held().items():
            held = "open_position", "", "", symbol, *lots, "", "", ""
            lines.append((self.last_day, member, name, *held))
        balances, currency_of = cache(self._balances().texts), cache(self._currency)
        for day, member, name, *rest in lines:
            account, customer = split_ledger_name(name)
            purse = member, name, rest[-2] or currency_of(rest[3])
            yield day, member, account, *rest, customer, *balances(purse, day)

    def deliveries(self) -> Rows:
        """Yield each account's bond deliveries, with the amount due."""
        found: list[tuple[Any, Decimal, Decimal, Decimal | None, date | None]] = []
        old = select(deliveries).where(self._theirs(deliveries), deliveries.c.day >= self.first_day)
        for row in self.db.execute(old):
            contract, bond = self._contract(row.instrument), self.venue.bonds[row.bond]
            found.append((row, *invoice(contract, bond, row.day, row.lots, row.price), None, None))
        due = self._theirs(allotments), allotments.c.paid_day >= self.first_day
        for row in self.db.execute(
            select(allotments).where(*due).order_by(*allotments.primary_key)
        ):
            figures = Decimal(row.factor), Decimal(row.amount), Decimal(row.interest)
            found.append((row, *figures, row.paid_day))
        order = attrgetter("instrument", "member", "account", "bond", "lots")
        for row, factor, amount, interest, paid_day in sorted(found, key=lambda f: order(f[0])):
            account, customer = split_ledger_name(row.account)
            terms = row.bond, row.lots, self._price(row.instrument, row.price), f"{factor:f}"
            money = self._currency(row.instrument), money_text(amount)
            accrued = "" if interest is None else money_text(interest)
            added = customer, accrued, money_text(total([amount, interest or Decimal(0)]))
            yield (
                row.day,
                row.instrument,
                row.member,
                account,
                *terms,
                *money,
                *added,
                paid_day or "",
            )


HEADERS = {
    "bonds": "instrument,delivery_day,bond,coupon,matures,conversion_factor",
    "deliveries": (
        "delivery_day,instrument,member,account,bond,lots,price,conversion_factor,currency,amount,"
        "customer,accrued_interest,total,paid_day"
    ),
    "large_positions": "trading_day,instrument,member,account,net,customer",
    "investors": "trading_day,contract,category,bought,sold,net",
    **profit.HEADERS,
    "cash": (
        "trading_day,member,account,currency,variation,premium,fees,collateral,swap,clearing_member,"
        "customer,opening_balance,closing_balance,delivery,ported"
    ),
    "balances": (
        "member,account,customer,currency,opening_balance,change,closing_balance,clearing_member"
    ),
    **default.HEADERS,
    **margins.HEADERS,
    "statement": (
        "trading_day,member,account,kind,time,trade,instrument,long,short,price,currency,amount,"
        "customer,opening_balance,closing_balance"
    ),
    "prices": "day,instrument,kind,price,method,trades,volatility,note",
    "market": (
        "trading_day,instrument,volume,open,high,low,last,settlement,open_interest,exercised,note"
    ),
}
