"""Ask the settlement service for a contract's prices, with what only the shard knows."""

from __future__ import annotations

from datetime import date

from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import MakersMid, PricesDue
from zaraba.messages.values import PriceKind


def prices_due(
    shard: Shard, market: ContractState, kind: PriceKind, day: date, sets_reference: bool
) -> PricesDue:
    due = PricesDue(shard.time_ns, market.code, kind, day, sets_reference)
    if shard.version >= 2:
        books = [book for book in shard.books_of(market) if not book.legs]
        due.leading_month = market.lead.leading_month or market.leading_month or 0
        due.base = market.breaker.base if market.lead is market else None
        due.mids = [MakersMid(b.symbol, b.makers_mid) for b in books if b.makers_mid is not None]
        unpriced = {book.symbol for book in books if book.reference_price is None}
        expired = {s for s, one in shard.expiries.unsettled.items() if one.contract == market.code}
        # An account that has traded itself flat today holds nothing, and is still owed money.
        deals = shard.open_trades.by_number.values() if expired else ()
        traded = {fill.instrument for deal in deals for fill in deal.fills} & expired
        due.held = sorted(traded | {s for s in unpriced | expired if shard.positions.holdings(s)})
    return due
