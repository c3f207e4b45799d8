"""Exercise an option, and assign the lots among its writers."""

from __future__ import annotations

from datetime import date

from zaraba.matching.post_trade.positions import check_held, publish_moves, trading_day_of
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    Exercise,
)
from zaraba.messages.events import Instrument
from zaraba.messages.snapshots import Holding
from zaraba.messages.values import MoveKind, Phase, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import (
    option_class,
    strike_of,
)
from zaraba.rulebook.members import member_of
from zaraba.rulebook.numbers import apportion


def exercise(shard: Shard, command: Exercise) -> str:
    book = find_book(shard, command.instrument)
    contract = shard.market_of(book).contract
    if (
        contract.kind != "option"
        or not contract.underlying
        or contract.settlement.in_cash
        or contract.model.exercise != "american"
    ):
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} cannot be exercised before its expiry.")
    future = find_book(shard, book.instrument.underlying)
    if Phase.EXPIRED in (book.phase, future.phase):
        raise Refusal(
            Reason.CLOSED, f"{book.symbol} has expired. It is exercised if it is in the money."
        )
    held = shard.positions.holding(member_of(command.trader), command.account, book.symbol)
    check_held(command.lots, held.long, f"long in {book.symbol}")
    exercise_lots(
        shard,
        book.instrument,
        future.instrument,
        [(held, command.lots)],
        trading_day_of(shard, book.symbol),
    )
    return f"{command.lots} lots of {book.symbol} are exercised."


def exercise_lots(
    shard: Shard,
    option: Instrument,
    future: Instrument,
    longs: list[tuple[Holding, int]],
    day: date,
) -> None:
    strike = shard.markets[future.contract].contract.units(strike_of(option))
    is_call = option_class(option) == "C"
    shorts = _assign(shard.positions.holdings(option.symbol), sum([lots for _, lots in longs]))
    for kind, parties in ((MoveKind.EXERCISE, longs), (MoveKind.ASSIGNMENT, shorts)):
        lines = []
        for held, lots in parties:
            closed = lots if kind is MoveKind.EXERCISE else 0
            bought = lots if is_call == (kind is MoveKind.EXERCISE) else 0
            lines.append(
                shard.positions.change(
                    held.member, held.account, option.symbol, -closed, closed - lots, 0
                )
            )
            lines.append(
                shard.positions.change(
                    held.member, held.account, future.symbol, bought, lots - bought, strike
                )
            )
        publish_moves(shard, kind, day, lines)


def _assign(holdings: list[Holding], lots: int) -> list[tuple[Holding, int]]:
    """Share exercised lots among the writers, in proportion to their short positions.

    Odd lots go by largest remainder, and then by member's code.
    """
    shares = apportion(lots, [held.short for held in holdings])
    return [(held, share) for held, share in zip(holdings, shares, strict=True) if share]
