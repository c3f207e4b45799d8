"""Work out the moves of an exercise or an expiry from its record, and from nothing else.

A correction can then change the record, and make only the difference.
"""

from __future__ import annotations

from decimal import Decimal

from zaraba.matching.post_trade.positions import publish_moves
from zaraba.matching.risk.daily_limits import as_decimal
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    SettlementPrice,
)
from zaraba.messages.events import (
    Line,
    PricesSettled,
)
from zaraba.messages.snapshots import Closeout, Holding
from zaraba.messages.values import (
    InstrumentKind,
    Method,
    MoveKind,
    PriceKind,
)
from zaraba.rulebook.accounts import owner_of
from zaraba.rulebook.instruments.definitions import (
    option_class,
    strike_of,
)
from zaraba.rulebook.numbers import apportion


def carry_out(shard: Shard, closeout: Closeout) -> None:
    for kind, lines in moves_of(shard, closeout).items():
        for line in lines:
            shard.positions.apply(line)
        publish_moves(shard, kind, closeout.day, lines)


def publish_final(shard: Shard, closeout: Closeout, note: str = "") -> None:
    instrument, price = closeout.instrument, final_price(closeout)
    found = SettlementPrice(instrument.symbol, price, Method.FINAL, [], [], note=note)
    shard.events.append(
        PricesSettled(
            time_ns=shard.time_ns,
            contract=instrument.contract,
            kind=PriceKind.FINAL,
            day=closeout.day,
            prices=[found],
            complete=False,
        )
    )


def final_price(closeout: Closeout) -> int:
    instrument = closeout.instrument
    if instrument.kind is InstrumentKind.FUTURE:
        return closeout.price
    return max(0, int(_gain(closeout).scaleb(instrument.decimals)))


def moves_of(shard: Shard, closeout: Closeout) -> dict[MoveKind, list[Line]]:
    symbol, holdings, future = closeout.instrument.symbol, closeout.holdings, closeout.future
    if closeout.is_abandoned:
        lines = [owner_of(held).line(symbol, -held.long, 0, 0) for held in closeout.exercised]
        writers = _writers(holdings, closeout.exercised)
        lines += [owner_of(held).line(symbol, 0, -lots, 0) for held, lots in writers]
        return {MoveKind.ABANDONMENT: lines}
    if not closeout.subject:
        return _exercise(shard, closeout, closeout.exercised)
    if future is not None and _gain(closeout) > 0:  # Every long is exercised, and every short met.
        return _exercise(shard, closeout, [held for held in holdings if held.long])
    paid = final_price(closeout) if future is None else 0
    return {
        MoveKind.EXPIRY: [
            owner_of(held).line(symbol, -held.long, -held.short, paid) for held in holdings
        ]
    }


def _gain(closeout: Closeout) -> Decimal:
    above = as_decimal(closeout.price, closeout.decimals) - strike_of(closeout.instrument)
    return above if option_class(closeout.instrument) == "C" else -above


def _writers(holdings: list[Holding], longs: list[Holding]) -> list[tuple[Holding, int]]:
    """Long lots are shared among the writers in proportion to their short positions.

    Odd lots go by largest remainder, and then by member's code.
    """
    if not longs:
        return []
    shares = apportion(sum(held.long for held in longs), [held.short for held in holdings])
    return [pair for pair in zip(holdings, shares, strict=True) if pair[1]]


def _exercise(shard: Shard, closeout: Closeout, longs: list[Holding]) -> dict[MoveKind, list[Line]]:
    option, future, holdings = closeout.instrument, closeout.future, closeout.holdings
    if future is None or not longs:
        return {}
    strike = shard.markets[future.contract].contract.units(strike_of(option))
    parties = {
        MoveKind.EXERCISE: [(held, held.long) for held in longs],
        MoveKind.ASSIGNMENT: _writers(holdings, longs),
    }
    moves: dict[MoveKind, list[Line]] = {kind: [] for kind in parties}
    for kind, lines in moves.items():
        for held, lots in parties[kind]:
            closed = lots if kind is MoveKind.EXERCISE else 0
            bought = lots if (option_class(option) == "C") == (kind is MoveKind.EXERCISE) else 0
            lines += [
                owner_of(held).line(option.symbol, -closed, closed - lots, 0),
                owner_of(held).line(future.symbol, bought, lots - bought, strike),
            ]
    return moves
