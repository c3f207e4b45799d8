"""Open a strategy market, or ask any market for prices (TFX overview of 2012, 5.8 and 5.11)."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.books.book_state import QuoteRequest
from zaraba.matching.orders.validation import check_member, check_takes_orders, require_feature
from zaraba.matching.sessions.listing import check_creation, find_book, list_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import CreateStrategy, RequestQuote
from zaraba.messages.events import QuoteRequested
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.symbols import market_reference
from zaraba.rulebook.members import check_trader, member_of
from zaraba.rulebook.numbers import MAX_LOTS, check_lots


def create_strategy(shard: Shard, command: CreateStrategy) -> str:
    book = _open_book(shard, command.trader, command.instrument)
    if not book.legs:
        raise Refusal(Reason.INVALID, f"{book.symbol} is no strategy. Write CONTRACT:KIND:LEGS.")
    list_book(shard, book, command.trader)
    return f"{book.symbol} has the market reference {market_reference(book.symbol)}."


def request_quote(shard: Shard, command: RequestQuote) -> str:
    book = _open_book(shard, command.trader, command.instrument)
    require_feature(market := shard.market_of(book), "request_quote")
    rules = market.contract.quote_requests
    lots = rules.min_lots if command.lots is None else command.lots
    check_lots(lots, MAX_LOTS)
    last = book.quote_request
    if shard.time_ns < last.time_ns + rules.seconds * SECOND_NS and lots <= last.lots:
        cause = f"{last.lots} lots were asked for in the last {rules.seconds} seconds."
        raise Refusal(Reason.RATE_LIMIT, f"{cause} Wait, or ask for more.")
    list_book(shard, book, command.trader)
    book.quote_request = QuoteRequest(shard.time_ns, lots)
    shard.events.append(QuoteRequested(time_ns=shard.time_ns, instrument=book.symbol, lots=lots))
    return f"A quote for {lots} lots of {book.symbol} is requested."


def _open_book(shard: Shard, trader: str, symbol: str) -> Book:
    book = find_book(shard, symbol)
    check_member(shard.market_of(book), member_of(check_trader(trader)))
    check_takes_orders(book)
    check_creation(shard, book, trader)
    return book
