"""Make trades final: after this they can be neither given up nor invalidated."""

from __future__ import annotations

from zaraba.matching.post_trade.give_ups import conclude, pending
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import (
    NoticeState,
)
from zaraba.rulebook.instruments.definitions import contract_code


def finalise_trades(shard: Shard, numbers: set[int]) -> None:
    """Make these trades final. Lots still on offer stay with the member that traded them."""
    shard.positions.count_trades()
    for notice in pending(shard):
        if notice.trade_number in numbers:
            conclude(shard, notice, NoticeState.LAPSED, notice.account)
    shard.give_ups.notices = [
        notice for notice in shard.give_ups.notices if notice.trade_number not in numbers
    ]
    for number in numbers:
        del shard.open_trades.by_number[number]


def finalise_day(shard: Shard, market: ContractState) -> None:
    """At a contract's close, make final its trades of that trading day and earlier.

    The deadline for a trading day's give-ups and invalidations is the close on that date.
    """
    over = [d for d in shard.open_trades.by_number.values() if d.trading_day <= market.business_day]
    finalise_trades(
        shard, {d.trade_number for d in over if contract_code(d.fills[0].instrument) == market.code}
    )
    if shard.give_ups.carriers:
        live = {
            order.number for book in shard.books.by_symbol.values() for order in book.all_orders()
        }
        shard.give_ups.carriers = {
            number: to for number, to in shard.give_ups.carriers.items() if number in live
        }
