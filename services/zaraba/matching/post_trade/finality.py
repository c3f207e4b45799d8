"""Make trades final: after this they can be neither given up nor invalidated."""

from __future__ import annotations

from typing import Final

from zaraba.matching.post_trade.notices import conclude, pending
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import (
    NoticeState,
)
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.instruments.definitions import contract_code

# A member has ten minutes to challenge a trade, and the exchange sixty more to decide.
REVIEW_NS: Final = 70 * MINUTE_NS


def trades_in(shard: Shard, symbols: set[str]) -> set[int]:
    deals = shard.open_trades.by_number.values()
    return {d.trade_number for d in deals if any(f.instrument in symbols for f in d.fills)}


def is_reviewable(shard: Shard, deal: Deal) -> bool:
    return not deal.is_closed or shard.time_ns <= deal.time_ns + REVIEW_NS


def finalise_trades(shard: Shard, numbers: set[int]) -> None:
    """Make these trades final. Lots still on offer stay with the member that traded them."""
    shard.positions.count_trades()
    conclude(shard, [n for n in pending(shard) if n.trade_number in numbers], NoticeState.LAPSED)
    shard.give_ups.notices = [
        notice for notice in shard.give_ups.notices if notice.trade_number not in numbers
    ]
    for number in numbers:
        del shard.open_trades.by_number[number]


def finalise_day(shard: Shard, market: ContractState) -> None:
    """At a contract's close, make final its trades of that trading day and earlier.

    The deadline for a trading day's give-ups and invalidations is the close on that date. If a
    trade was made just before, the day's trades are kept, so that it can still be invalidated.
    """
    over = [
        deal
        for deal in shard.open_trades.by_number.values()
        if deal.trading_day <= market.business_day
        and contract_code(deal.fills[0].instrument) == market.code
    ]
    kept = set()
    if shard.version >= 2 and any(shard.time_ns <= deal.time_ns + REVIEW_NS for deal in over):
        kept = {deal.trade_number for deal in over if not deal.is_closed}
    conclude(shard, [n for n in pending(shard) if n.trade_number in kept], NoticeState.LAPSED)
    for deal in over:
        deal.is_closed = deal.trade_number in kept
    finalise_trades(shard, {deal.trade_number for deal in over} - kept)
    _drop_closeouts(shard, market)
    if shard.give_ups.carriers:
        live = {
            order.number for book in shard.books.by_symbol.values() for order in book.all_orders()
        }
        shard.give_ups.carriers = {
            number: to for number, to in shard.give_ups.carriers.items() if number in live
        }


def _drop_closeouts(shard: Shard, market: ContractState) -> None:
    """Forget the exercises and expiries that neither a trade nor a price can change any more.

    An option's goes by its future's calendar, so that it never outlasts the future's own.
    """
    oldest = min(shard.open_trades.by_number, default=shard.trade_count + 1)
    shard.expiries.closeouts = [
        closeout
        for closeout in shard.expiries.closeouts
        if closeout.trade_count >= oldest
        or closeout.until > market.business_day
        or contract_code(closeout.subject or closeout.instrument.symbol) != market.code
    ]
