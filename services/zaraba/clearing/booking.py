"""Record each change to a position, and keep every account's gross long and short lots."""

from __future__ import annotations

from datetime import date
from typing import Final

from sqlalchemy import Connection

from zaraba.clearing.average_cost import OFFSETS, Change
from zaraba.clearing.tables import movements, positions
from zaraba.messages.events import Line, PositionsMoved, Traded
from zaraba.messages.values import Side
from zaraba.rulebook.accounts import ledger_name
from zaraba.rulebook.instruments.definitions import is_strategy
from zaraba.rulebook.members import member_of
from zaraba.storage.scripts import insert_many

_ADDING: Final = (
    "ON CONFLICT (instrument, member, account) DO UPDATE"
    " SET long = positions.long + excluded.long, short = positions.short + excluded.short"
)


class Booking:
    """Collect one shard's changes to positions, and write them to the database in bulk."""

    def __init__(self, shard: str) -> None:
        self._shard = shard
        self._movements: list[tuple[object, ...]] = []
        self._sums: dict[tuple[str, str, str], list[int]] = {}
        self._changes: list[Change] = []

    def add_trade(self, sequence: int, trade: Traded, day: date) -> None:
        """Book a trade's fills. Positions are held in outrights, so a strategy goes by its legs."""
        source = day, trade.time_ns, str(trade.kind), trade.trade_number
        for number, fill in enumerate(trade.fills):
            if not is_strategy(fill.instrument):
                bought = fill.lots if fill.side is Side.BUY else 0
                member, sold = member_of(fill.trader), fill.lots - bought
                line = Line(
                    member, fill.account, fill.instrument, bought, sold, fill.price, fill.lots,
                    fill.customer,
                )  # fmt: skip
                self._add(sequence, number, source, line)

    def add_move(self, sequence: int, moved: PositionsMoved) -> None:
        source = moved.trading_day, moved.time_ns, str(moved.kind), moved.trade_number
        for number, line in enumerate(moved.lines):
            self._add(sequence, number, source, line)

    def write(self, db: Connection) -> None:
        insert_many(db, movements, movements.columns.keys(), self._movements)
        sums = [(*key, *change) for key, change in self._sums.items()]
        insert_many(db, positions, positions.columns.keys(), sums, _ADDING)
        self._movements, self._sums = [], {}

    def take_changes(self) -> list[Change]:
        """Return what has been booked since the last call, which spares costs reading it back."""
        changes, self._changes = self._changes, []
        return changes

    def _add(
        self, sequence: int, number: int, source: tuple[date, int, str, int], line: Line
    ) -> None:
        member, symbol = line.member, line.instrument
        account = ledger_name(line.account, line.customer)
        day, time_ns, kind, trade_number = source
        self._movements.append((
            self._shard, sequence, number, day, time_ns, kind, trade_number,
            member, account, symbol, line.long, line.short, line.price, line.fee_lots,
        ))  # fmt: skip
        if kind not in OFFSETS:
            self._changes.append((
                symbol, member, account, day, sequence, kind, trade_number,
                line.long, line.short, line.price,
            ))  # fmt: skip
        change = self._sums.setdefault((symbol, member, account), [0, 0])
        change[0] += line.long
        change[1] += line.short
