"""Check a row of a price file against the gateway's view of the market, sending nothing."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import route
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages.commands import OverridePrice, SetBase, SetFinalPrice, SetReference
from zaraba.messages.events import Instrument
from zaraba.messages.values import Phase, Reason
from zaraba.rulebook.calendar.months import Month
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments import definitions
from zaraba.rulebook.instruments.ticks import check_on_grid


def check_price(market: MarketView, kind: str, fields: Fields) -> None:
    is_override = kind in ("daily", "closing")
    action, fields = ("override", {**fields, "kind": kind}) if is_override else (kind, fields)
    (shard,), command = route(action, Request(market.venue, fields, 0, ""))
    view = market.views[shard]
    books = view.mirror.books.by_symbol
    match command:
        case SetBase(contract=code, price=price):
            if (lead := market.venue.contracts[code].lead) != code:
                raise Refusal(Reason.UNSUPPORTED, f"{code} has the base price of {lead}.")
            if price < 1:
                raise Refusal(Reason.INVALID, "A base price is above zero.")
        case SetReference(instrument=symbol, price=price):
            _check_on_outright(_definition(market, symbol, books.get(symbol)), price)
        case OverridePrice(instrument=symbol, price=price) if symbol in books:
            _check_on_outright(books[symbol].instrument, price)
            if command.kind not in view.market_data.settlements.get(symbol, {}):
                raise Refusal(Reason.INVALID, f"{symbol} has no {kind} price that can be replaced.")
        case SetFinalPrice(instrument=symbol) if symbol in books:
            _check_has_ended(books[symbol])


def _definition(market: MarketView, symbol: str, book: Book | None) -> Instrument:
    """A series is listed by its first price, so it need not have a book yet."""
    contract = market.venue.contracts[definitions.contract_code(symbol)]
    if book is None and contract.kind == "option" and "-" in symbol and ":" not in symbol:
        return definitions.option_series(contract, Month(0), symbol)
    return (book or market.book(symbol)).instrument


def _check_on_outright(instrument: Instrument, price: int) -> None:
    symbol, lowest = instrument.symbol, instrument.minimum_price
    if instrument.legs:
        raise Refusal(Reason.UNSUPPORTED, f"{symbol} takes this from its legs. Name an outright.")
    check_on_grid(instrument, price)
    if lowest is not None and price < lowest:
        cause = f"{symbol} cannot trade below {definitions.price_text(instrument, lowest)}."
        raise Refusal(Reason.PRICE_LIMIT, cause)


def _check_has_ended(book: Book) -> None:
    if book.phase is not Phase.EXPIRED and book.instrument.trading_ends_ns is not None:
        cause = f"{book.symbol} still trades. Give its final price once it has expired."
        raise Refusal(Reason.NOT_PERMITTED, cause)
