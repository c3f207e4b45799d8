"""Keep one shard's anonymous market data: depth, implied quotes, trades and daily statistics."""

from __future__ import annotations

from collections import defaultdict, deque
from datetime import date
from decimal import Decimal

from zaraba import api
from zaraba.books.book import BUY, SELL, Book, side_of, sign_of
from zaraba.books.mirror import Mirror
from zaraba.books.tape import add_print, no_figures, prints_of
from zaraba.gateway.shards.listeners import Listeners
from zaraba.messages import events as e
from zaraba.messages.events import DayFigures
from zaraba.messages.prices import SettlementPrices
from zaraba.messages.quotes import ImpliedQuote
from zaraba.messages.snapshots import CurrentPeriod, LatestPrice, PastTrade, StandingQuote
from zaraba.messages.values import Liquidity, PriceKind, Side
from zaraba.rulebook.instruments.definitions import contract_code, price_decimal

TAPE_LENGTH = 1_000  # This many trades are kept for each instrument.


class MarketData:
    """This turns a shard's events into market data updates.

    Pass each event to `before` ahead of applying it to the mirror, since a change of depth is found
    by comparison. Call `publish_updates` at the end of each batch of events. For a book that
    nobody watches, an update is counted and not made.
    """

    def __init__(self, shard: str, mirror: Mirror, listeners: Listeners) -> None:
        self._shard = shard
        self._mirror = mirror
        self._listeners = listeners
        self.implied: dict[tuple[str, Side], StandingQuote] = {}
        self.figures: dict[str, DayFigures] = {}
        self.settlements: dict[str, dict[PriceKind, LatestPrice]] = {}
        self.periods: dict[str, CurrentPeriod] = {}
        self.tape: dict[str, deque[PastTrade]] = defaultdict(lambda: deque(maxlen=TAPE_LENGTH))
        self._sequences: dict[str, int] = {}
        self._updates: dict[str, api.Update] = {}
        self._new_status: set[str] = set()
        self._unwatched: set[str] = set()  # Those that have changed in this batch.
        self._lots_before: dict[tuple[str, int, int], int] = {}

    def before(self, event: e.Event) -> None:
        if isinstance(event, e.OrderAccepted):
            self._touch(event.instrument, sign_of(event.side), event.price)
        elif isinstance(event, (e.OrderCancelled, e.OrderRefilled, e.OrderTriggered)):
            self._touch_order(event.order_number)
        elif isinstance(event, e.OrderRevised):
            sign = self._touch_order(event.order_number)
            self._touch(event.instrument, sign, event.price)
        elif isinstance(event, e.Traded):
            self._note_trade(event)
        else:
            self._note_news(event)

    def _note_news(self, event: e.Event) -> None:
        if isinstance(event, e.QuoteRequested):
            self._update(event.instrument).quote_requests.append(event.lots)
        elif isinstance(event, e.IndicativePrice | e.ReferenceSet):
            self._new_status.add(event.instrument)
        elif isinstance(event, e.PhaseChanged):
            self._new_status.update(event.instruments)
        elif isinstance(event, e.TradeReviewed | e.TradeInvalidated):
            self._note_review(event)
        elif isinstance(event, e.PeriodStarted):
            self._note_period(event)
        elif isinstance(event, e.TradingDayMoved):
            self._move_day(event)
        elif isinstance(event, e.InstrumentDelisted):
            for table in (self.figures, self.settlements, self.tape, self._sequences):
                table.pop(event.instrument, None)

    def note_quote(self, quote: ImpliedQuote) -> None:
        old = self.implied.pop((quote.instrument, quote.side), None)
        if quote.price is not None:
            standing = StandingQuote(quote.instrument, quote.side, quote.price, quote.lots)
            self.implied[quote.instrument, quote.side] = standing
        book = self._mirror.books.by_symbol.get(quote.instrument)
        if book is None or not self._is_watched(book):
            return
        moved = old is None or old.price != quote.price
        levels = self._update(book.symbol).levels
        if old is not None and moved:
            levels.append(api.LevelChange(quote.side, _price(book, old.price), 0, True, False))
        if quote.price is not None:
            levels.append(
                api.LevelChange(quote.side, _price(book, quote.price), quote.lots, True, moved)
            )

    def note_prices(self, settled: SettlementPrices) -> None:
        for found in settled.prices:
            known = self.settlements.get(found.instrument, {}).get(settled.kind)
            if known is not None and known.day > settled.day:
                continue  # A correction of an earlier day's price is not the latest price.
            latest = LatestPrice(
                instrument=found.instrument, kind=settled.kind, day=settled.day, price=found.price
            )
            self.settlements.setdefault(found.instrument, {})[settled.kind] = latest
            self._new_status.add(found.instrument)

    def publish_updates(self) -> None:
        books = self._mirror.books.by_symbol
        for (symbol, sign, price), before in self._lots_before.items():
            book = books.get(symbol)
            if book is not None and (lots := book.side(sign).lots_at(price)) != before:
                change = api.LevelChange(
                    side_of(sign), _price(book, price), lots, False, not before
                )
                self._update(symbol).levels.append(change)
        for symbol in sorted(self._new_status):
            if symbol in books and self._is_watched(books[symbol]):
                self._update(symbol).status = self.status(books[symbol])
        for symbol, update in self._updates.items():
            if symbol in books and self._is_watched(books[symbol]):
                update.sequence = self._sequences[symbol] = self._sequences.get(symbol, 0) + 1
                self._listeners.publish_update(books[symbol], update)
        for symbol in self._unwatched:
            if symbol in books:
                self._sequences[symbol] = self._sequences.get(symbol, 0) + 1
        self._updates, self._new_status, self._lots_before = {}, set(), {}
        self._unwatched.clear()

    def snapshot(self, book: Book, depth: int | None = None) -> api.Book:
        def explicit(sign: int) -> list[api.Level]:
            levels = book.side(sign).levels[-depth if depth else 0 :]
            return [api.Level(_price(book, level.price), level.lots) for level in reversed(levels)]

        def implied(side: Side) -> api.Level | None:
            quote = self.implied.get((book.symbol, side))
            return api.Level(_price(book, quote.price), quote.lots) if quote else None

        return api.Book(
            instrument=book.symbol,
            sequence=self._sequences.get(book.symbol, 0),
            bids=explicit(BUY),
            offers=explicit(SELL),
            implied_bid=implied(Side.BUY),
            implied_offer=implied(Side.SELL),
            status=self.status(book),
        )

    def trades(self, book: Book) -> list[api.Trade]:
        return [
            api.Trade(
                time_ns=t.time_ns,
                trade=f"{self._shard}.{t.trade_number}",
                qty=t.lots,
                price=_price(book, t.price),
                kind=t.kind,
            )
            for t in self.tape.get(book.symbol, ())
        ]

    def status(self, book: Book) -> api.Status:
        day = self.figures.get(book.symbol) or no_figures(book.symbol)
        prices = (
            book.auction.indicative_price,
            book.reference_price,
            day.first,
            day.high,
            day.low,
            day.last,
        )
        indicative, reference, first, high, low, last = (
            None if p is None else _price(book, p) for p in prices
        )
        settled = self.settlements.get(book.symbol, {}).values()
        return api.Status(
            book.phase,
            None if indicative is None else api.Level(indicative, book.auction.indicative_lots),
            reference,
            first,
            high,
            low,
            last,
            day.lots,
            [
                api.Settlement(latest.kind, latest.day, _price(book, latest.price))
                for latest in settled
            ],
        )

    def _note_trade(self, trade: e.Traded) -> None:
        for fill in trade.fills:
            if not fill.is_leg and fill.liquidity is not Liquidity.OFF_BOOK:
                self._touch_order(fill.order_number)
        for printed in prints_of(trade.kind, trade.fills):
            symbol, lots, kind = printed.instrument, printed.lots, printed.kind
            book = self._mirror.books.by_symbol[symbol]
            if self._is_watched(book):
                name, price = f"{self._shard}.{trade.trade_number}", _price(book, printed.price)
                self._update(symbol).trades.append(
                    api.Trade(trade.time_ns, name, lots, price, kind)
                )
            self.tape[symbol].append(
                PastTrade(symbol, trade.time_ns, trade.trade_number, lots, printed.price, kind)
            )
            self._new_status.add(symbol)
            if symbol not in self.figures:
                self.figures[symbol] = no_figures(symbol)
            add_print(self.figures[symbol], printed)

    def _note_review(self, event: e.TradeReviewed | e.TradeInvalidated) -> None:
        trade = f"{self._shard}.{event.trade_number}"
        if isinstance(event, e.TradeReviewed):
            self._update(event.instrument).reviews.append(
                api.Review(trade, "stands" if event.stands else "under_review")
            )
            return
        for day in event.figures:
            self._update(day.instrument).reviews.append(api.Review(trade, "invalidated"))
            tape = self.tape.get(day.instrument, deque())
            for gone in [past for past in tape if past.trade_number == event.trade_number]:
                tape.remove(gone)
            if event.trading_day == self.periods[contract_code(day.instrument)].trading_day:
                self.figures[day.instrument] = DayFigures(
                    instrument=day.instrument,
                    first=day.first,
                    high=day.high,
                    low=day.low,
                    last=day.last,
                    lots=day.lots,
                )
                self._new_status.add(day.instrument)

    def _note_period(self, event: e.PeriodStarted) -> None:
        before = self.periods.get(event.contract)
        self.periods[event.contract] = CurrentPeriod(
            contract=event.contract,
            period=event.period,
            phase=event.phase,
            trading_day=event.trading_day,
        )
        if before is not None and before.trading_day != event.trading_day:
            for symbol in [s for s in self.figures if contract_code(s) == event.contract]:
                del self.figures[symbol]
                self._new_status.add(symbol)
            self._drop_old_prices(event.contract, before.trading_day)

    def _drop_old_prices(self, code: str, ended_day: date) -> None:
        """A final price comes after its instrument is delisted, and would be kept for ever.

        A later day's price may only be ahead of the event that lists its instrument.
        """
        books = self._mirror.books.by_symbol
        for symbol in [s for s in self.settlements if s not in books and contract_code(s) == code]:
            if all(latest.day < ended_day for latest in self.settlements[symbol].values()):
                del self.settlements[symbol]

    def _move_day(self, event: e.TradingDayMoved) -> None:
        """The day goes on under its new date, so the period that follows keeps its figures."""
        now = self.periods.get(event.contract)
        if now is not None and now.trading_day == event.old_day:
            self.periods[event.contract] = CurrentPeriod(
                contract=now.contract, period=now.period, phase=now.phase, trading_day=event.new_day
            )

    def _touch_order(self, number: int) -> int:
        order = self._mirror.orders[number]
        self._touch(order.book.symbol, order.sign, order.price)
        return order.sign

    def _touch(self, symbol: str, sign: int, price: int | None) -> None:
        """Remember a price level's size before its first change in this batch of events."""
        book = self._mirror.books.by_symbol[symbol]
        if price is not None and self._is_watched(book):
            self._lots_before.setdefault((symbol, sign, price), book.side(sign).lots_at(price))

    def _is_watched(self, book: Book) -> bool:
        if self._listeners.has_watcher(book):
            return True
        self._unwatched.add(book.symbol)
        return False

    def _update(self, symbol: str) -> api.Update:
        if symbol not in self._updates:
            self._updates[symbol] = api.Update(symbol, 0)
        return self._updates[symbol]


def _price(book: Book, price: int) -> Decimal:
    return price_decimal(book.instrument, price)
