"""Make the reports on positions, with their average prices and their profit."""

from __future__ import annotations

from datetime import date
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select

from zaraba.clearing.average_cost import PARTS, Cost, Holding
from zaraba.clearing.costs import costs_at
from zaraba.clearing.cross_pairs import variation_until
from zaraba.clearing.in_lists import in_parts
from zaraba.clearing.mark_to_market import BY_AUTHORITY, last_paid
from zaraba.clearing.reports.source import ReportSource, Rows
from zaraba.clearing.tables import instruments, movements, positions, prices
from zaraba.rulebook.accounts import split_ledger_name
from zaraba.rulebook.money import EXACT, money_text, total, worth

HEADERS = {
    "positions": (
        "member,account,instrument,long,short,clearing_member,"
        "customer,average_price,realised,unrealised,currency"
    ),
    "profit": (
        "member,account,customer,instrument,long,short,average_price,mark,"
        "realised,unrealised,currency,clearing_member"
    ),
}
_ROUNDING = Context(prec=EXACT.prec)


class Profit(NamedTuple):
    cost: Cost
    mark: int | None
    realised: Decimal | None  # A cross pair has neither until its yen pair has a price.
    unrealised: Decimal | None


class ProfitReports(ReportSource):
    def positions(self) -> Rows:
        """Yield the positions at the end of the period."""
        held = self._held()
        # Most rows of the table are closed, and only a past day needs those.
        is_open = (positions.c.long != 0) | (positions.c.short != 0)
        wanted = self._theirs(positions)
        profits = self._profits(wanted & is_open if self.last_day == date.max else wanted)
        for (member, name, symbol), lots in held.items():
            account, customer = split_ledger_name(name)
            average, _, *money = self._cells(symbol, profits.get((symbol, member, name)))
            clearer = self.clearing_member(member)
            yield member, account, symbol, *lots, clearer, customer, average, *money

    def profit(self) -> Rows:
        """Yield the profit so far of each position that is open, or that changed in the period."""
        held, profits = self._held(), self._profits(self._theirs(positions))
        for member, name, symbol in sorted((m, name, s) for s, m, name in profits):
            profit, lots = profits[symbol, member, name], held.get((member, name, symbol), (0, 0))
            if any(lots) or profit.cost.day >= self.first_day:
                cells = *self._cells(symbol, profit), self.clearing_member(member)
                yield member, *split_ledger_name(name), symbol, *lots, *cells

    def _held(self) -> dict[tuple[str, str, str], tuple[int, int]]:
        """Return the gross lots at the period's end, in order of member, account and instrument."""
        p, m = positions.c, movements.c
        now = select(p.member, p.account, p.instrument, p.long, p.short)
        now = now.where(self._theirs(positions), (p.long != 0) | (p.short != 0))
        held = {(row[0], row[1], row[2]): (row[3], row[4]) for row in self.db.execute(now)}
        if self.last_day < date.max:
            groups = m.member, m.account, m.instrument
            later = select(*groups, func.sum(m.long), func.sum(m.short)).group_by(*groups)
            later = later.where(m.instrument.in_(select(instruments.c.symbol)))
            later = later.where(self._theirs(movements), m.trading_day > self.last_day)
            for member, account, symbol, bought, sold in self.db.execute(later):
                long, short = held.get(key := (member, account, symbol), (0, 0))
                held[key] = long - int(bought), short - int(sold)
        return {key: lots for key, lots in sorted(held.items()) if any(lots)}

    def _profits(self, wanted: ColumnElement[bool]) -> dict[Holding, Profit]:
        costs = costs_at(self.db, self.last_day, wanted)
        known = {symbol for symbol, _ in self._known()} & {symbol for symbol, _, _ in costs}
        rates = {s: by for s in known if (by := self._contract(s).converted_by)}
        marks = self._marks(known | set(rates.values()))
        units = {s: worth(1, (c := self._contract(s)).decimals, c.multiplier) for s in known}
        for symbol, by in rates.items():
            unit = units.pop(symbol)
            if by in marks:
                units[symbol] = worth(marks[by], self._contract(by).decimals, unit)
        converted = self._conversions({s: units[s] for s in rates if s in units}, wanted)
        return {
            key: _profit(cost, marks.get(key[0]), units.get(key[0]), converted.get(key, Decimal(0)))
            for key, cost in costs.items()
            if key[0] in known
        }

    def _conversions(
        self, units: dict[str, Decimal], wanted: ColumnElement[bool]
    ) -> dict[Holding, Decimal]:
        """Return what cross pairs have paid beyond what they would have at the latest rate."""
        found: dict[Holding, Decimal] = {}
        by_day: dict[date, dict[Holding, Cost]] = {}
        for pair, unit in units.items():
            contract = self._contract(pair)
            if last := last_paid(self.db, contract, self.last_day):
                day, price = last
                if day not in by_day:
                    by_day[day] = costs_at(self.db, day, wanted)
                for key, paid in variation_until(self.db, contract.shard, pair, day).items():
                    gain = by_day[day].get(key, Cost()).profit_at(price)
                    found[key] = total([paid, worth(-gain, 0, unit)])
        return found

    def _marks(self, symbols: set[str]) -> dict[str, int]:
        """Return each instrument's final price, or else its latest, as at the period's end."""
        kinds, other, p = [kind.value for kind in BY_AUTHORITY], prices.alias().c, prices.c
        symbol = instruments.c.symbol
        days = select(other.day).where(other.instrument == symbol, other.day <= self.last_day)
        days = days.where(other.kind.in_(kinds)).order_by(other.day.desc()).limit(1)
        is_latest = (p.instrument == symbol) & (
            p.day == days.correlate(instruments).scalar_subquery()
        )
        latest = select(symbol, p.kind, p.price).outerjoin_from(instruments, prices, is_latest)
        final = select(p.instrument, p.kind, p.price).filter_by(kind="final")
        final = final.where(p.day <= self.last_day)
        rows = [
            row
            for part in in_parts(symbols)
            for row in self.db.execute(latest.where(symbol.in_(part)))
        ]
        for part in in_parts(s for s, *_ in rows if self._instruments[s].has_expired):
            rows += self.db.execute(final.where(p.instrument.in_(part)))
        return {s: price for best in reversed(kinds) for s, kind, price in rows if kind == best}

    def _cells(self, symbol: str, profit: Profit | None) -> tuple[str, ...]:
        """Return the average price, the mark, both kinds of profit and their currency."""
        if profit is None:
            return ("",) * 5
        money = ("" if m is None else money_text(m) for m in (profit.realised, profit.unrealised))
        prices = self._average(symbol, profit.cost), self._price(symbol, profit.mark)
        return *prices, *money, self._currency(symbol)

    def _average(self, symbol: str, cost: Cost) -> str:
        """It has up to four more decimals than the contract's prices."""
        if not cost.lots:
            return ""
        fine = round(Fraction(cost.cost * 10_000, cost.lots * PARTS))
        if fine % 10_000 == 0:
            return self._price(symbol, fine // 10_000)
        return money_text(EXACT.scaleb(fine, -self._instruments[symbol].decimals - 4))


def _profit(cost: Cost, mark: int | None, unit: Decimal | None, converted: Decimal) -> Profit:
    """`unit` is the worth of one price unit on one lot."""
    if unit is None:
        return Profit(cost, mark, None, None)
    # The cost is rounded once, and is in both figures with opposite signs, so their sum is exact.
    step = min(Decimal("0.01"), Decimal(1).scaleb(int(unit.normalize().as_tuple().exponent)))
    spent = _ROUNDING.quantize(EXACT.divide(worth(cost.cost, 0, unit), PARTS), step)
    realised = total([worth(cost.proceeds, 0, unit), spent, converted])
    if mark is None and cost.lots:
        return Profit(cost, mark, realised, None)
    value = worth(cost.lots * (mark or 0), 0, unit)
    return Profit(cost, mark, realised, EXACT.subtract(value, spent))
