"""Carry a correction through the exercises and expiries that followed it.

An invalidated trade never happened (TFX Article 14-2.3), a given-up one was always the carrier's,
and a corrected price was always the price. Each later closeout is worked out again, oldest first,
and only the differences are made, each dated as its closeout was.
"""

from __future__ import annotations

from collections import Counter
from datetime import date
from typing import TypeVar

from zaraba.matching.post_trade.closeouts import final_price, moves_of, publish_final
from zaraba.matching.post_trade.positions import publish_moves
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import (
    Fill,
    Line,
    PositionsCorrected,
    PositionsMoved,
)
from zaraba.messages.snapshots import Closeout, Deal, Holding, Obligation
from zaraba.messages.values import (
    MoveKind,
    Side,
)
from zaraba.rulebook.accounts import Owner, owner_of

_Key = TypeVar("_Key")


class Correction:
    """A position may be negative meanwhile. Lots that were offset are reopened at the end."""

    def __init__(self, shard: Shard, heirs: dict[Owner, Owner] | None = None) -> None:
        """`heirs` says who takes over an account's exercise when it gives the options up."""
        self._shard = shard
        self._heirs = heirs or {}
        self._changes: dict[str, dict[Owner, tuple[int, int]]] = {}  # All so far, by instrument.
        self._moves: dict[tuple[date, MoveKind], dict[tuple[Owner, str, int], tuple[int, int]]] = {}

    def move(self, fill: Fill, owner: Owner, lots: int) -> Line:
        """Give `lots` of a fill to an account at the fill's price, or take them if negative."""
        bought = lots if fill.side is Side.BUY else 0
        positions, symbol = self._shard.positions, fill.instrument
        if self._shard.version < 2:
            return positions.change(owner, symbol, bought, lots - bought, fill.price, lots)
        positions.apply(line := owner.line(symbol, bought, lots - bought, fill.price, lots))
        _add(self._changes.setdefault(fill.instrument, {}), owner, line.long, line.short)
        return line

    def follow_trade(self, deal: Deal, kind: MoveKind, lines: list[Line]) -> None:
        """Publish the lines from `move`, and all that they lead to."""
        shard, day = self._shard, deal.trading_day
        shard.events.append(PositionsMoved(shard.time_ns, kind, day, deal.trade_number, lines))
        for closeout in shard.expiries.closeouts:
            is_later = closeout.trade_count >= deal.trade_number
            if is_later and closeout.instrument.symbol in self._changes:
                self._redo(closeout, closeout.price)
        self._finish(day)

    def follow_price(self, decided: list[Closeout], price: int, note: str) -> None:
        """Give another price to the closeouts that one price decided."""
        chosen, repriced = {id(closeout) for closeout in decided}, []
        for closeout in self._shard.expiries.closeouts:
            before = final_price(closeout) if id(closeout) in chosen else None
            if before is not None or closeout.instrument.symbol in self._changes:
                self._redo(closeout, closeout.price if before is None else price)
            if before not in (None, final_price(closeout)):
                repriced.append(closeout)
        self._finish(decided[0].day)
        for closeout in repriced:
            publish_final(self._shard, closeout, note)

    def _redo(self, closeout: Closeout, price: int) -> None:
        symbol, before = closeout.instrument.symbol, moves_of(self._shard, closeout)
        held = {owner_of(h): (h.long, h.short) for h in closeout.holdings}
        for owner, (long, short) in list(self._changes.get(symbol, {}).items()):
            _add(held, owner, long, short)
            if reopened := max(0, -min(held[owner])):
                _add(held, owner, reopened, reopened)
                self.note(closeout.day, MoveKind.OFFSET, _reopening(owner, symbol, reopened), 1)
        closeout.holdings = [o.holding(symbol, *held[o]) for o in sorted(held) if any(held[o])]
        closeout.exercised = self._exercised(closeout, held)
        closeout.price = price
        for sign, moves in ((-1, before), (1, moves_of(self._shard, closeout))):
            for kind, lines in moves.items():
                for line in lines:
                    self.note(closeout.day, kind, line, sign)
        if (due := self._shard.expiries.obligations.get(symbol)) is not None:
            shorts = {owner_of(h): h.short for h in due.holdings}
            kept = {owner for owner, lots in shorts.items() if held[owner][1] >= lots}
            tenders = [t for t in due.tenders if owner_of(t) in kept]
            self._shard.expiries.obligations[symbol] = Obligation(
                due.instrument, price, closeout.holdings, tenders
            )

    def _exercised(self, closeout: Closeout, held: dict[Owner, tuple[int, int]]) -> list[Holding]:
        """An account exercises no more than it now turns out to have held."""
        asked = Counter({owner_of(h): h.long for h in closeout.exercised})
        for owner, heir in self._heirs.items():
            if owner in asked and heir != owner:
                asked[heir] += max(0, asked[owner] - held[owner][0])
        longs = {owner: min(lots, held.get(owner, (0, 0))[0]) for owner, lots in asked.items()}
        symbol = closeout.instrument.symbol
        return [owner.holding(symbol, longs[owner], 0) for owner in sorted(longs) if longs[owner]]

    def note(self, day: date, kind: MoveKind, line: Line, sign: int) -> None:
        """Add a line to the differences, or with a `sign` of -1 take it away."""
        owner, symbol = owner_of(line), line.instrument
        lots = sign * line.long, sign * line.short
        _add(self._changes.setdefault(symbol, {}), owner, *lots)
        _add(self._moves.setdefault((day, kind), {}), (owner, symbol, line.price), *lots)

    def _finish(self, day: date) -> None:
        shard, days, symbols = self._shard, [], set()
        for (dated, kind), sums in self._moves.items():
            lines = [
                owner.line(symbol, long, short, price)
                for (owner, symbol, price), (long, short) in sums.items()
                if long or short
            ]
            for line in lines:
                shard.positions.apply(line)
                days.append(dated)
                symbols.add(line.instrument)
            publish_moves(shard, kind, dated, lines)
        offsets = []
        for symbol, owners in self._changes.items():
            for owner in owners:
                held = shard.positions.holding(owner, symbol)
                if reopened := max(0, -held.long, -held.short):
                    offsets.append(_reopening(owner, symbol, reopened))
                    shard.positions.apply(offsets[-1])
        publish_moves(shard, MoveKind.OFFSET, day, offsets)
        if days:
            shard.events.append(PositionsCorrected(shard.time_ns, min(days), sorted(symbols)))


def _reopening(owner: Owner, symbol: str, lots: int) -> Line:
    return owner.line(symbol, lots, lots, 0)


def _add(sums: dict[_Key, tuple[int, int]], key: _Key, long: int, short: int) -> None:
    old_long, old_short = sums.get(key, (0, 0))
    sums[key] = old_long + long, old_short + short
