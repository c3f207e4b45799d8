"""Give every report its ledger, its period and the members that its reader may see."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, select, true

from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.tables import (
    instruments,
    positions,
)
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.numbers import format_price
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

Rows = Iterator[tuple[Any, ...]]


@dataclass
class ReportSource:
    db: Connection
    venue: Venue
    clearing_member: Callable[[str], str]
    members: Collection[str] | None = None
    first_day: date = date.min
    last_day: date = date.max

    def __post_init__(self) -> None:
        self._instruments = {row.symbol: row for row in self.db.execute(select(instruments))}

    def held_up(self) -> list[str]:
        """Return the expired instruments whose positions still wait for a final price."""
        held = self.db.scalars(
            select(positions.c.instrument).where(positions.c.long > 0).distinct()
        )
        return sorted(symbol for symbol in held if self._instruments[symbol].has_expired)

    def _known(self) -> list[tuple[str, Any]]:
        """Return the instruments whose contracts are in the reader's venue file.

        The ledger can learn of a new contract before the reader does.
        """
        return sorted(
            pair for pair in self._instruments.items() if pair[1].contract in self.venue.contracts
        )

    def _contract(self, symbol: str) -> Contract:
        return self.venue.contracts[contract_code(symbol)]

    def _price(self, symbol: str, price: int | None) -> str:
        instrument = self._instruments[symbol]
        return "" if price is None else format_price(price, instrument.decimals, instrument.tick)

    def _theirs(self, table: Table) -> ColumnElement[bool]:
        seen = true() if self.members is None else table.c.member.in_(self.members)
        return seen & (table.c.member != CLEARING_HOUSE)

    def _in_period(self, table: Table) -> ColumnElement[bool]:
        return table.c.trading_day.between(self.first_day, self.last_day)
