"""Choose the instruments that simulated traders trade, and give each its first price."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from datetime import date
from decimal import Decimal
from itertools import pairwise

from zaraba.api import Instrument
from zaraba.books.book import Book
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.shards.market_view import MarketView, describe_instrument
from zaraba.messages.commands import Selection
from zaraba.messages.values import InstrumentKind, Phase
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.contract import Contract
from zaraba.simulation.values import FairValues, typical_price

MONTHS = 4
TAKING_ORDERS = (Phase.PRE_OPEN, Phase.CONTINUOUS)
# Calling this sends an operator's action, and returns whether it was accepted.
Operate = Callable[[str, Fields], Awaitable[bool]]


class Markets:
    def __init__(self, market: MarketView, values: FairValues, operate: Operate) -> None:
        self._market = market
        self._values = values
        self._operate = operate
        # Each option contract's series are kept with the trading day on which they were chosen.
        self._series: dict[str, tuple[date, list[str]]] = {}

    async def of(self, contract: Contract) -> list[Instrument]:
        """Choose the contract's instruments to trade now, and give each a fair value."""
        return await (self._futures if contract.kind == "future" else self._options)(contract)

    def _open_books(self, contract: Contract) -> dict[str, Book]:
        books = self._market.books(Selection(contract=contract.code))
        return {book.symbol: book for book in books if book.phase in TAKING_ORDERS}

    async def _futures(self, contract: Contract) -> list[Instrument]:
        """Choose the nearest futures months, quarterly ones first, and the spreads between them."""
        books = self._open_books(contract)
        futures = [b for b in books.values() if b.instrument.kind is InstrumentKind.FUTURE]
        futures.sort(key=lambda book: (book.instrument.month % 100 % 3 != 0, book.instrument.month))
        chosen = sorted(futures[:MONTHS], key=lambda book: book.instrument.month)
        months = [describe_instrument(book) for book in chosen]
        for place, (book, month) in enumerate(zip(chosen, months, strict=True)):
            if month.symbol not in self._values.prices:
                status = self._market.snapshot(book, depth=1).status
                price = status.last or status.reference
                self._values.prices[month.symbol] = price or self._values.first(
                    contract, month, place
                )
                if status.reference is None:
                    await self._set_reference(month.symbol)
        spreads = [f"{contract.code}:calendar:{a.month}/{b.month}" for a, b in pairwise(months)]
        return months + [describe_instrument(books[s]) for s in spreads if s in books]

    async def _options(self, contract: Contract) -> list[Instrument]:
        """Choose a call and a put at the money, in a near month."""
        period = next((p for p in self._market.periods() if p.contract == contract.code), None)
        if period is None or period.phase not in TAKING_ORDERS:
            return []
        today, underlying = period.trading_day, typical_price(contract)
        if contract.underlying:
            futures = await self._futures(self._market.venue.contracts[contract.underlying])
            if not futures:
                return []
            underlying = self._values.of(futures[0])
        chosen_on, symbols = self._series.get(contract.code, (None, []))
        if chosen_on != today:
            symbols = await self._list_series(contract, underlying, today)
            self._series[contract.code] = today, symbols
        books = self._open_books(contract)
        found = [describe_instrument(books[symbol]) for symbol in symbols if symbol in books]
        for series in found:
            self._values.value_series(contract, series, underlying, today)
            if chosen_on != today:
                await self._set_reference(series.symbol)
        return found

    async def _list_series(self, contract: Contract, underlying: Decimal, today: date) -> list[str]:
        """List an at-the-money call and put by giving them reference prices.

        Only the shard knows which option months exist, so each coming month is tried in turn.
        """
        assert contract.strikes is not None, "an option has no strikes"
        lowest, step = contract.strikes.lowest, contract.strikes.step
        strike = lowest + round((underlying - lowest) / step) * step
        if not contract.underlying and contract.daily_limits:
            await self._operate("base", {"instrument": contract.code, "price": f"{underlying:f}"})
        for months in range(today.year * 12 + today.month, today.year * 12 + today.month + 12):
            month = f"{months // 12 % 100:02d}{months % 12 + 1:02d}"
            listed = []
            for option_class in "CP":
                symbol = f"{contract.code}-{month}-{option_class}-{strike:f}"
                fields = {"instrument": symbol, "price": f"{contract.tick:f}"}
                if self._find(symbol) or await self._operate("reference", fields):
                    listed.append(self._find(symbol))
            if listed:
                return listed
        return []

    def _find(self, text: str) -> str:
        try:
            return self._market.book(text).symbol
        except Refusal:
            return ""

    async def _set_reference(self, symbol: str) -> None:
        price = self._values.prices[symbol]
        await self._operate("reference", {"instrument": symbol, "price": f"{price:f}"})
