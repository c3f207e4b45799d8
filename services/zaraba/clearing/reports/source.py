"""Give every report its ledger, its period and the members that its reader may see."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
from types import SimpleNamespace
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, select, true

from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.old_trades import BOOK_TRADES, archived_trades
from zaraba.clearing.reports.balances import Balances
from zaraba.clearing.tables import (
    archived_movements,
    instruments,
    movements,
    positions,
)
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.numbers import format_price
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue
from zaraba.storage.archive.location import Location, required_store

Rows = Iterator[tuple[Any, ...]]


@dataclass
class ReportSource:
    db: Connection
    venue: Venue
    clearing_member: Callable[[str], str]
    members: Collection[str] | None = None
    first_day: date = date.min
    last_day: date = date.max
    archive: Location | None = None

    def __post_init__(self) -> None:
        self._instruments = {row.symbol: row for row in self.db.execute(select(instruments))}

    def held_up(self) -> list[str]:
        """Return the expired instruments whose positions still wait for a final price."""
        held = self.db.scalars(
            select(positions.c.instrument).where(positions.c.long > 0).distinct()
        )
        return sorted(symbol for symbol in held if self._instruments[symbol].has_expired)

    def _movements(self) -> list[Any]:
        """Return the period's changes to positions in order, with archived days' trades in full."""
        m, days = movements.c, archived_movements.c.trading_day
        archived = self.db.execute(
            select(archived_movements).where(days.between(self.first_day, self.last_day))
        )
        files = {row.trading_day: row.files for row in archived if row.files}
        is_summed = m.trading_day.in_(files) & m.kind.in_(BOOK_TRADES)
        wanted = self._theirs(movements), self._in_period(movements), ~is_summed
        # A sum of automatic offsets has the key of the first of them, which takes its place.
        rows: dict[tuple[str, int, int], Any] = {
            (row.shard, row.sequence, row.number): row
            for row in self.db.execute(select(movements).where(*wanted))
        }
        for names in files.values():
            for t in archived_trades(required_store(self.archive), names):
                if self.members is None or t["member"] in self.members:
                    rows[t["shard"], t["sequence"], t["number"]] = SimpleNamespace(**t)
        return sorted(rows.values(), key=lambda r: (r.time_ns, r.shard, r.sequence, r.number))

    def _balances(self) -> Balances:
        return Balances(self.db, self._theirs, self.first_day)

    def _known(self) -> list[tuple[str, Any]]:
        """Return the instruments whose contracts are in the reader's venue file.

        The ledger can learn of a new contract before the reader does.
        """
        return sorted(
            pair for pair in self._instruments.items() if pair[1].contract in self.venue.contracts
        )

    def _contract(self, symbol: str) -> Contract:
        return self.venue.contracts[contract_code(symbol)]

    def _currency(self, symbol: str) -> str:
        """It is empty for a contract that the reader has yet to learn of."""
        contract = self.venue.contracts.get(contract_code(symbol))
        return "" if contract is None else contract.currency

    def _price(self, symbol: str, price: int | None) -> str:
        instrument = self._instruments[symbol]
        return "" if price is None else format_price(price, instrument.decimals, instrument.tick)

    def _theirs(self, table: Table) -> ColumnElement[bool]:
        seen = true() if self.members is None else table.c.member.in_(self.members)
        return seen & (table.c.member != CLEARING_HOUSE)

    def _in_period(self, table: Table) -> ColumnElement[bool]:
        return table.c.trading_day.between(self.first_day, self.last_day)
