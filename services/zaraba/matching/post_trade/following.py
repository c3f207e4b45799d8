"""Follow every move of a position: to a port's receiver, by an automatic offset, and in limits."""

from __future__ import annotations

from zaraba.matching.post_trade.default import pass_on
from zaraba.matching.post_trade.positions import day_of_move, publish_moves
from zaraba.matching.risk.counting import count_position, held_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import MoveKind


def follow_positions(shard: Shard) -> None:
    positions = shard.positions
    if shard.accounts.ports:
        for owner, symbol in list(positions.touched):
            pass_on(shard, owner, symbol)
    for owner, symbol in list(positions.touched):
        settings = shard.accounts.find(*owner)
        if settings is not None and settings.offsets:
            held = positions.holding(owner, symbol)
            if (lots := min(held.long, held.short)) > 0 and (book := held_book(shard, symbol)):
                line = positions.change(owner, symbol, -lots, -lots, 0)
                day = day_of_move(shard, book.instrument)
                publish_moves(shard, MoveKind.AUTO_OFFSET, day, [line])
        count_position(shard, *owner, symbol)
    positions.touched.clear()
