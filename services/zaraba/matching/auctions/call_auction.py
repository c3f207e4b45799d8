"""Trade a call auction: at an opening, after a halt, and at a session's close."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.auctions.uncrossing import auction_price
from zaraba.matching.execution.fills import trade_directly
from zaraba.matching.risk.dynamic_breaker import dynamic_range, dynamic_reference
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import CancelCause, Phase


def hold_call_auction(shard: Shard, book: Book, price: int | None) -> None:
    """Trade the orders that cross at `price`, then cancel the market orders that are left.

    If there is no price nothing trades, and the market orders are still cancelled.
    """
    while price is not None:
        bid, offer = book.bids.front(), book.offers.front()
        if bid is None or (bid.price is not None and bid.price < price):
            break
        if offer is None or (offer.price is not None and offer.price > price):
            break
        trade_directly(shard, bid, offer, min(bid.shown(), offer.shown()), price, auction=True)
    shard.pull_all(book.bids.on_open.orders() + book.offers.on_open.orders(), CancelCause.UNFILLED)


def close_books(shard: Shard, market: ContractState) -> None:
    """Hold the closing auction in each of a contract's books.

    Nothing trades during a halt, or at a price outside the dynamic range (OSE Outline 1(7)).
    """
    for book in shard.books_of(market):
        if book.phase is Phase.PRE_OPEN and book.resting:
            found = None if market.is_interrupted(book) else auction_price(market, book)
            low, high = dynamic_range(market, book, dynamic_reference(market, book))
            is_near = found is not None and low <= found[0] <= high
            hold_call_auction(shard, book, found[0] if found is not None and is_near else None)
