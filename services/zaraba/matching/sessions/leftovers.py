"""Deal with what a changed venue file leaves behind.

A gateway refuses such a change unless the operator insists. A shard cannot refuse it, since every
shard must take a change or none, and an order may arrive between the check and the change.
"""

from __future__ import annotations

from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import CancelCause
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.stranding import can_be_named, revived_months


def keep_ended_months(shard: Shard, market: ContractState, old: Rulebook) -> None:
    """A month that is known to have passed is not listed again, so this makes it known."""
    for month in revived_months(old, shard.rulebook, market.code, market.business_day):
        market.months.setdefault(month.number, month)


def pull_stranded_orders(shard: Shard, market: ContractState, old: Rulebook) -> None:
    """Cancel the orders in series that can no longer be named, and those of unqualified members."""
    venue, before = shard.rulebook.venue, old.venue.contracts[market.code]
    has_new_strikes = before.strikes != market.contract.strikes
    barred = market.rules.unqualified - old.venue.unqualified_for(before)
    if not (has_new_strikes or barred):
        return
    books = [book for book in shard.books_of(market) if book.all_orders()]
    for book in books:
        if has_new_strikes and not can_be_named(venue, book.symbol):
            shard.pull_all(book.all_orders(), CancelCause.INSTRUMENT_EXPIRED)
    orders = [o for book in books for o in book.all_orders() if member_of(o.trader) in barred]
    shard.pull_all(orders, CancelCause.MEMBER_SUSPENDED)
    for book in books:
        publish_indicative(shard, book)
