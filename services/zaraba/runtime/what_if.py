"""Margin a portfolio for a gateway, which knows the market's prices but not the ledger."""

from __future__ import annotations

import asyncio
from collections.abc import Mapping
from decimal import Decimal

from sqlalchemy import Engine

from zaraba.books.book import Book
from zaraba.clearing.margin.what_if import Added, margins_before_and_after
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages.events import Instrument
from zaraba.messages.values import Reason
from zaraba.rulebook.accounts import Owner, ledger_name
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.months import listed_months, month_dates, months_between
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import contract_code, month_code, option_series
from zaraba.rulebook.settings.contract import Contract
from zaraba.storage.sql import one_moment


async def read_what_if(
    gateway: Gateway,
    ledger: Engine,
    rulebook: Rulebook,
    owner: Owner | None,
    lots: Mapping[str, int],
) -> dict[str, tuple[int, int]]:
    market, venue, time_ns = gateway.market, rulebook.venue, gateway.now_ns()
    added = []
    for symbol, count in lots.items():
        contract = venue.contract(contract_code(symbol))
        if contract.kind == "future":
            book = market.book(symbol)
            added.append(Added(book.instrument, count, _price(market, book)))
        else:
            series = _series(market, rulebook, contract, symbol)
            added.append(Added(series, count, _forward(market, contract, series)))
    holder = (owner.member, ledger_name(owner.account, owner.customer)) if owner else None

    def read() -> dict[str, tuple[int, int]]:
        with one_moment(ledger) as db:
            return margins_before_and_after(db, venue, holder, added, time_ns)

    return await asyncio.to_thread(read)


def _series(market: MarketView, rulebook: Rulebook, contract: Contract, symbol: str) -> Instrument:
    """A series is listed only by its first order, so any strike of a listed month will do."""
    view = market.views[contract.shard]
    if book := view.mirror.books.by_symbol.get(symbol):
        return book.instrument
    months = listed_months(rulebook, contract, view.period(contract.code).trading_day)
    for number in months:
        if symbol.startswith(f"{contract.code}-{month_code(number)}-"):
            return option_series(contract, month_dates(rulebook, contract, number), symbol)
    cure = f"The months of {contract.code} are {', '.join(map(month_code, months))}."
    raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{quoted(symbol)} is no listed series. {cure}")


def _forward(market: MarketView, contract: Contract, series: Instrument) -> Decimal | None:
    """Return the price of the future that an option is on, or else of the nearest that has one."""
    if not contract.underlying:
        return None
    books = market.books(market.selection({"contract": contract.underlying}))
    priced = [
        (
            book.symbol != series.underlying,
            abs(months_between(book.instrument.month, series.month)),
            price,
        )
        for book in books
        if not book.legs and (price := _price(market, book)) is not None
    ]
    return min(priced)[2] if priced else None


def _price(market: MarketView, book: Book) -> Decimal | None:
    status = market.view_of(book).market_data.status(book)
    return status.reference if status.last is None else status.last
