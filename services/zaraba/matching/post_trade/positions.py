"""Offset long positions against short ones, and help the other rules to move positions."""

from __future__ import annotations

from datetime import date

from zaraba.matching.receipts import Done, done
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    DeclareOffset,
)
from zaraba.messages.events import Fill, Instrument, Line, PositionsMoved
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import (
    MoveKind,
    Reason,
)
from zaraba.rulebook.accounts import owner_of, traded_for
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import (
    contract_code,
    is_strategy,
)


def declare_offset(shard: Shard, command: DeclareOffset) -> Done:
    held = shard.positions.holding(traded_for(command), command.instrument)
    check_held(
        command.lots, min(held.long, held.short), f"both long and short in {command.instrument}"
    )
    line = shard.positions.change(owner_of(held), held.instrument, -command.lots, -command.lots, 0)
    publish_moves(shard, MoveKind.OFFSET, trading_day_of(shard, held.instrument), [line])
    return done(
        f"{command.lots} lots of {held.instrument} are offset.",
        instrument=held.instrument,
        qty=command.lots,
    )


def check_held(lots: int, held: int, what: str) -> None:
    if not 0 < lots <= held:
        raise Refusal(Reason.QUANTITY, f"That account has {held} lots {what}.")


def trading_day_of(shard: Shard, symbol: str) -> date:
    return shard.markets[contract_code(symbol)].trading_day


def day_of_move(shard: Shard, instrument: Instrument) -> date:
    """What moves in an expired month does so on its last day, which its final price is dated."""
    day = trading_day_of(shard, instrument.symbol)
    return min(day, instrument.last_trading_day or day)


def publish_moves(shard: Shard, kind: MoveKind, day: date, lines: list[Line]) -> None:
    if lines:
        shard.events.append(
            PositionsMoved(
                time_ns=shard.time_ns, kind=kind, trading_day=day, trade_number=0, lines=lines
            )
        )


def outright_fills(deal: Deal, order_number: int) -> list[Fill]:
    return [
        f for f in deal.fills if f.order_number == order_number and not is_strategy(f.instrument)
    ]
