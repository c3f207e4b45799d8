"""Clearing's reports, each a header and rows. `members` limits them to whom a reader may see."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date, tzinfo
from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, func, select, true

from zaraba.books.tape import Print, add_print, no_figures
from zaraba.clearing.calls import standings
from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.tables import entries, instruments, movements, positions, prices
from zaraba.rulebook.money import money_text, total
from zaraba.rulebook.numbers import format_price
from zaraba.rulebook.scenarios import VOLATILITY_PARTS
from zaraba.rulebook.times import format_time

Rows = Iterator[tuple[Any, ...]]
_TAPE_KINDS = {"outright": "outright", "implied": "implied", "strategy": "leg", "block": "block"}
_CASH_COLUMNS = {"variation": 0, "premium": 1, "fee": 2, "invalidation_fee": 2, "collateral": 3}


@dataclass
class Reports:
    db: Connection
    zone: tzinfo
    clearing_member: Callable[[str], str]
    members: Collection[str] | None = None
    first_day: date = date.min
    last_day: date = date.max

    def __post_init__(self) -> None:
        self._instruments = {row.symbol: row for row in self.db.execute(select(instruments))}

    def positions(self) -> Rows:
        held = select(positions).where(
            self._theirs(positions), positions.c.long + positions.c.short > 0
        )
        for row in sorted(
            self.db.execute(held), key=lambda row: (row.member, row.account, row.instrument)
        ):
            yield (
                row.member,
                row.account,
                row.instrument,
                row.long,
                row.short,
                self.clearing_member(row.member),
            )

    def cash(self) -> Rows:
        sums: dict[tuple[Any, ...], list[list[Decimal]]] = defaultdict(lambda: [[], [], [], []])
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

    def margin(self) -> Rows:
        for found in standings(self.db):
            if self.members is None or found.member in self.members:
                amounts = map(money_text, (found.margin, found.balance, found.call))
                yield *found[:3], *amounts, found.is_tracked, self.clearing_member(found.member)

    def statement(self) -> Rows:
        """Every change to a position and every payment in the period, then the positions that
        ended it.
        """
        lines: list[tuple[Any, ...]] = []
        moved = select(movements).where(self._theirs(movements), self._in_period(movements))
        for row in self.db.execute(moved.order_by(movements.c.time_ns, *movements.primary_key)):
            trade = f"{row.shard}.{row.trade_number}" if row.trade_number else ""
            kind = "trade" if row.kind in ("outright", "implied", "strategy") else row.kind
            change = row.long, row.short, self._price(row.instrument, row.price), "", ""
            lines.append(
                (
                    row.trading_day,
                    row.member,
                    row.account,
                    kind,
                    format_time(row.time_ns, self.zone),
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
        groups = movements.c.member, movements.c.account, movements.c.instrument
        held = select(*groups, func.sum(movements.c.long), func.sum(movements.c.short)).group_by(
            *groups
        )
        for member, account, symbol, long, short in sorted(
            self.db.execute(
                held.where(self._theirs(movements), movements.c.trading_day <= self.last_day)
            )
        ):
            if long or short:
                yield (
                    self.last_day,
                    member,
                    account,
                    "open_position",
                    "",
                    "",
                    symbol,
                    int(long),
                    int(short),
                    "",
                    "",
                    "",
                )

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
        """The figures of `last_day` that the TFX Appendix has published."""
        day, held_up = self.last_day, self.held_up()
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
            elif row.kind == "exercise" and row.long < 0:
                exercised[row.instrument] -= row.long
        longs = select(movements.c.instrument, func.sum(movements.c.long)).where(
            movements.c.trading_day <= day
        )
        open_interest = dict(self.db.execute(longs.group_by(movements.c.instrument)).all())
        settled = self.db.execute(
            select(prices)
            .filter_by(day=day)
            .where(prices.c.kind.in_(["daily", "final"]))
            .order_by(prices.c.kind)
        )
        settlement = {row.instrument: row.price for row in settled}
        for symbol, traded in sorted(figures.items()):
            interest = int(open_interest.get(symbol, 0))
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

    def held_up(self) -> list[str]:
        """Expired instruments whose positions cannot be settled until a final price is given."""
        held = self.db.scalars(
            select(positions.c.instrument).where(positions.c.long > 0).distinct()
        )
        return sorted(symbol for symbol in held if self._instruments[symbol].has_expired)

    def _price(self, symbol: str, price: int | None) -> str:
        instrument = self._instruments[symbol]
        return "" if price is None else format_price(price, instrument.decimals, instrument.tick)

    def _theirs(self, table: Table) -> ColumnElement[bool]:
        seen = true() if self.members is None else table.c.member.in_(self.members)
        return seen & (table.c.member != CLEARING_HOUSE)

    def _in_period(self, table: Table) -> ColumnElement[bool]:
        return table.c.trading_day.between(self.first_day, self.last_day)


HEADERS = {
    "positions": "member,account,instrument,long,short,clearing_member",
    "cash": "trading_day,member,account,currency,variation,premium,fees,collateral,clearing_member",
    "margin": "member,account,currency,margin,balance,call,tracked,clearing_member",
    "statement": (
        "trading_day,member,account,kind,time,trade,instrument,long,short,price,currency,amount"
    ),
    "prices": "day,instrument,kind,price,method,trades,volatility,note",
    "market": (
        "trading_day,instrument,volume,open,high,low,last,settlement,open_interest,exercised,note"
    ),
}
