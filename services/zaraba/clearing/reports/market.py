"""Make the reports on the market as a whole, and those that the exchange's rules call for."""

from __future__ import annotations

from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import pairwise

from sqlalchemy import func, select

from zaraba.books.tape import Print, add_print, no_figures
from zaraba.clearing.average_cost import is_option
from zaraba.clearing.mark_to_market import Holder, nets_at
from zaraba.clearing.reports.source import ReportSource, Rows
from zaraba.clearing.tables import (
    contracts,
    movements,
    prices,
)
from zaraba.messages.values import TradeKind
from zaraba.rulebook.accounts import split_ledger_name
from zaraba.rulebook.calendar.months import months_between
from zaraba.rulebook.instruments.bonds import deliverable_bonds
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.scenarios import VOLATILITY_PARTS

_TAPE_KINDS = {"outright": "outright", "implied": "implied", "strategy": "leg", "block": "block"}
_TRADES = [kind.value for kind in TradeKind if kind is not TradeKind.LINK]
_TRANSFERS = ["give_up", "block_take_up", "invalidation"]


class MarketReports(ReportSource):
    def prices(self) -> Rows:
        found = select(prices).where(prices.c.day.between(self.first_day, self.last_day))
        for row in sorted(
            self.db.execute(found), key=lambda row: (row.day, row.instrument, row.kind)
        ):
            detail = row.detail
            volatility = (
                ""
                if detail["volatility"] is None
                else f"{detail['volatility'] / VOLATILITY_PARTS:.6f}"
            )
            how = row.method, " ".join(map(str, detail["trades"])), volatility, detail["note"]
            yield row.day, row.instrument, row.kind, self._price(row.instrument, row.price), *how

    def market(self) -> Rows:
        """Yield the daily market report, with the figures in the TFX Appendix.

        It is for each trading day of the period, or for `last_day` if the period has no start.
        """
        days = {self.last_day}
        if date.min < self.first_day < self.last_day:
            priced = select(prices.c.day).where(
                prices.c.day.between(self.first_day, self.last_day),
                prices.c.kind.in_(["daily", "final"]),
            )
            moved = select(movements.c.trading_day).where(self._in_period(movements))
            days = set(self.db.scalars(priced.union(moved)))
        for day in sorted(days):
            yield from self._market_on(day)

    def _market_on(self, day: date) -> Rows:
        held_up = self.held_up()
        figures = {symbol: no_figures(symbol) for symbol in self._instruments}
        exercised: dict[str, int] = defaultdict(int)
        rows = self.db.execute(
            select(movements).filter_by(trading_day=day).order_by(*movements.primary_key)
        ).all()
        invalidated = {(row.shard, row.trade_number) for row in rows if row.kind == "invalidation"}
        for row in rows:
            if (
                row.kind in _TAPE_KINDS
                and row.long
                and (row.shard, row.trade_number) not in invalidated
            ):
                add_print(
                    figures[row.instrument],
                    Print(row.instrument, row.long, row.price, _TAPE_KINDS[row.kind]),
                )
            elif row.kind == "exercise" and is_option(row.instrument):
                exercised[row.instrument] -= row.long  # A correction gives lots back.
        open_interest = self._open_interest(day)
        settled = self.db.execute(
            select(prices)
            .filter_by(day=day)
            .where(prices.c.kind.in_(["daily", "final"]))
            .order_by(prices.c.kind)
        )
        settlement = {row.instrument: row.price for row in settled}
        for symbol, traded in sorted(figures.items()):
            interest = max(0, open_interest[symbol])
            if traded.lots or interest or symbol in settlement:
                shown = (
                    self._price(symbol, p)
                    for p in (
                        traded.first,
                        traded.high,
                        traded.low,
                        traded.last,
                        settlement.get(symbol),
                    )
                )
                note = "awaiting its final price" if symbol in held_up else ""
                yield day, symbol, traded.lots, *shown, interest, exercised[symbol], note

    def _open_interest(self, day: date) -> Counter[str]:
        """Return the long lots, less those that error corrections made.

        It is negative where such lots have been closed out or have expired.
        """
        m = movements.c
        longs = select(m.instrument, func.sum(m.long)).where(m.trading_day <= day)
        found = self.db.execute(longs.group_by(m.instrument))
        interest = Counter({symbol: int(lots) for symbol, lots in found})
        rare = select(movements).where(m.kind.in_(["correction", "invalidation"]))
        rows = self.db.execute(rare.where(m.trading_day <= day)).all()
        undone = {(row.shard, row.trade_number) for row in rows if row.kind == "invalidation"}
        for row in rows:
            if (row.shard, row.trade_number) not in undone:
                interest[row.instrument] -= row.long
        return interest

    def bonds(self) -> Rows:
        """Yield the deliverable bonds and conversion factors of each month not yet delivered."""
        for symbol, month in self._known():
            day = month.final_settlement_date
            if day is not None and day >= self.first_day:
                for name, factor in deliverable_bonds(
                    self.venue, self._contract(symbol), day
                ).items():
                    bond = self.venue.bonds[name]
                    yield symbol, day, name, f"{bond.coupon:f}", bond.matures, f"{factor:f}"

    def large_positions(self) -> Rows:
        """Yield the net positions that reach a contract's reporting threshold.

        They are reported weekly in the month before expiry, then daily (OSE 20-year JGB outline,
        VII.3).
        """
        open_days = dict(self.db.execute(select(contracts.c.code, contracts.c.trading_day)).all())
        for symbol, month in self._known():
            least = self._contract(symbol).large_position
            if least is None:
                continue
            settled = select(prices.c.day).filter_by(instrument=symbol, kind="daily")
            days = [*sorted(self.db.scalars(settled)), open_days[month.contract]]
            for day, next_day in pairwise(days):
                if self.first_day <= day <= self.last_day and _is_reported(
                    day, next_day, month.month
                ):
                    for (member, name), net in sorted(self._open_nets(symbol, day).items()):
                        if abs(net) >= least and (self.members is None or member in self.members):
                            account, customer = split_ledger_name(name)
                            yield day, symbol, member, account, net, customer

    def _open_nets(self, symbol: str, day: date) -> Counter[Holder]:
        """Return the day's net positions, as they stood before any expiry closed them."""
        nets = nets_at(self.db, symbol, day)
        closed = select(movements).filter_by(instrument=symbol, trading_day=day, kind="expiry")
        for row in self.db.execute(closed):
            nets[row.member, row.account] -= row.long - row.short
        return nets

    def investors(self) -> Rows:
        """Yield the lots bought and sold by each category of investor.

        The venue file gives the category of each member's customers.
        """
        m = movements.c
        groups = m.trading_day, m.instrument, m.member, m.account
        traded = select(*groups, func.sum(m.long), func.sum(m.short)).group_by(*groups)
        traded = traded.where(self._in_period(movements), m.kind.in_(_TRADES))
        rows = [*self.db.execute(traded), *self._transfers()]
        sums: dict[tuple[date, str, str], list[int]] = defaultdict(lambda: [0, 0])
        for day, symbol, member, account, bought, sold in rows:
            category = "proprietary" if account == "house" else self.venue.member(member).customers
            lots = sums[day, contract_code(symbol), category]
            lots[0] += int(bought)
            lots[1] += int(sold)
        for key, (bought, sold) in sorted(sums.items()):
            yield *key, bought, sold, bought - sold

    def _transfers(self) -> list[tuple[date, str, str, str, int, int]]:
        """Return the period's give-ups and invalidations, but not those of link positions."""
        m = movements.c
        moved = select(movements).where(self._in_period(movements), m.kind.in_(_TRANSFERS))
        rows = self.db.execute(moved).all()
        if not rows:
            return []
        numbers = [row.trade_number for row in rows]
        made = select(m.shard, m.trade_number).where(
            m.kind.in_(_TRADES), m.trade_number.between(min(numbers), max(numbers))
        )
        trades = {(shard, number) for shard, number in self.db.execute(made.distinct())}
        return [
            (row.trading_day, row.instrument, row.member, row.account, row.long, row.short)
            for row in rows
            if (row.shard, row.trade_number) in trades
        ]


def _is_reported(day: date, next_day: date, expiry_month: int) -> bool:
    friday = day + timedelta(days=4 - day.weekday())
    in_month_before = months_between(friday.year * 100 + friday.month, expiry_month) == 1
    return day.year * 100 + day.month == expiry_month or (in_month_before and next_day > friday)
