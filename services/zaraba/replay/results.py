"""Follow one shard's topics as any outside reader could, and spool the rows of the outputs."""

from __future__ import annotations

from collections import Counter
from datetime import tzinfo
from pathlib import Path

from zaraba.books.book import side_of, sign_of
from zaraba.books.mirror import Mirror
from zaraba.books.tape import Print, prints_of
from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, published_by
from zaraba.files.spreadsheet import as_text
from zaraba.messages.alerts import AlertRaised
from zaraba.messages.events import (
    ActionApplied,
    Event,
    Fill,
    Instrument,
    InstrumentListed,
    NoticeChanged,
    Rejected,
    Traded,
    TradeInvalidated,
)
from zaraba.messages.prices import SettlementPrices
from zaraba.messages.quotes import ImpliedQuote
from zaraba.messages.values import Liquidity, NoticeKind, NoticeState, Side, TradeKind
from zaraba.replay.spool import Spool
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.instruments.definitions import price_text

WEIGHED = "?"


class Rejects:
    """Collect the refused rows for rejects.csv, in order of their line numbers."""

    def __init__(self, path: Path, zone: tzinfo) -> None:
        self.spool = Spool(path)
        self._zone = zone

    def note(self, rejected: Rejected) -> None:
        trader, order_id, message = (
            as_text(" ".join(text.splitlines()).replace("\0", ""))
            for text in (rejected.trader, rejected.order_id, rejected.message)
        )
        time = format_time(rejected.time_ns, self._zone)
        line = int(rejected.request)
        self.spool.add(line, line, time, trader, order_id, rejected.reason, message)

    def flush(self) -> None:
        self.spool.flush()


class ResultWriter(Service):
    def __init__(self, shard: str, zone: tzinfo, folder: Path) -> None:
        super().__init__(f"results.{shard}", published_by(shard))
        self.shard = shard
        self.mirror = Mirror()
        self.instruments: dict[str, Instrument] = {}  # Delisted ones are kept too.
        self.quotes: dict[tuple[str, Side], ImpliedQuote] = {}
        self.volumes: Counter[str] = Counter()
        folder.mkdir()
        self.fills = Spool(folder / "fills")
        self.block_fills = Spool(folder / "block-fills")
        self.answers: list[Event] = []
        self._blocks: list[Traded] = []
        self._counterparties: dict[int, tuple[str, str]] = {}  # A trader, and its customer.
        self.trades = Spool(folder / "trades")
        self.prices = Spool(folder / "prices")
        self.alerts = Spool(folder / "alerts")
        self.rejects = Rejects(folder / "rejects", zone)
        self._zone = zone
        self._unwritten: list[SettlementPrices] = []
        self._events_seen = 0

    def handle(self, delivery: Delivery) -> Outcome:
        if delivery.topic.kind == "events":
            self._follow_events(delivery)
        elif delivery.topic.kind == "implied":
            self.quotes.update(((q.instrument, q.side), q) for q in delivery.messages)
        elif delivery.topic.kind == "alerts":
            for alert in delivery.messages:
                self._note_alert(alert)
        else:
            self._unwritten += delivery.messages
        # Prices can be read before the events that define their instruments.
        while self._unwritten and self._unwritten[0].cause < self._events_seen:
            self._note_prices(self._unwritten.pop(0))
        for spool in (self.fills, self.trades, self.prices, self.alerts, self.rejects):
            spool.flush()
        return Outcome()

    def _follow_events(self, delivery: Delivery) -> None:
        self._events_seen = delivery.sequence + len(delivery.messages)
        for event in self.mirror.apply_all(delivery.messages):
            if isinstance(event, Traded):
                self._note_trade(event)
            else:
                self._note_news(event)

    def _note_news(self, event: Event) -> None:
        if isinstance(event, Rejected | ActionApplied) and event.request.startswith(WEIGHED):
            self.answers.append(event)
        elif isinstance(event, Rejected) and event.request.isdigit():
            self.rejects.note(event)
        elif isinstance(event, InstrumentListed):
            self.instruments[event.instrument.symbol] = event.instrument
        elif isinstance(event, TradeInvalidated):
            self._note_invalidation(event)
        elif isinstance(event, NoticeChanged) and event.notice.kind is NoticeKind.BLOCK:
            notice = event.notice
            self._counterparties[notice.order_number] = (
                (notice.carrier, notice.carrier_customer)
                if notice.state is NoticeState.ACCEPTED
                else (notice.trader, notice.customer)
            )

    def finish(self) -> None:
        """Write the fills of block trades, which were held until their counterparties were known.

        A counterparty that accepts is shown as having held its side from the start.
        """
        for trade in self._blocks:
            for fill in trade.fills:
                self._add_fill(self.block_fills, trade, fill, fill.side, fill.liquidity)

    def _note_trade(self, trade: Traded) -> None:
        if trade.kind is TradeKind.BLOCK:
            self._blocks.append(trade)
        else:
            for fill in trade.fills:
                self._add_fill(self.fills, trade, fill, fill.side, fill.liquidity)
        for printed in prints_of(trade.kind, trade.fills):
            self._add_print(trade, printed, printed.lots)

    def _note_invalidation(self, gone: TradeInvalidated) -> None:
        for fill in gone.fills:
            self._add_fill(self.fills, gone, fill, side_of(-sign_of(fill.side)), Liquidity.OFF_BOOK)
        for printed in prints_of(TradeKind.STRATEGY, gone.fills):
            printed.kind = "invalidated"
            self._add_print(gone, printed, -printed.lots)

    def _add_fill(
        self,
        spool: Spool,
        trade: Traded | TradeInvalidated,
        fill: Fill,
        side: Side,
        liquidity: Liquidity,
    ) -> None:
        trader, code = self._counterparties.get(fill.order_number) or (fill.trader, fill.customer)
        price = price_text(self.instruments[fill.instrument], fill.price)
        order = as_text(trader), as_text(fill.order_id), fill.instrument, side
        rest = fill.lots, price, liquidity, code and as_text(code)
        spool.add(trade.time_ns, *self._head(trade), *order, *rest)

    def _add_print(self, trade: Traded | TradeInvalidated, printed: Print, lots: int) -> None:
        price = price_text(self.instruments[printed.instrument], printed.price)
        self.trades.add(
            trade.time_ns, *self._head(trade), printed.instrument, lots, price, printed.kind
        )
        self.volumes[printed.instrument] += lots

    def _head(self, trade: Traded | TradeInvalidated) -> tuple[str, str]:
        return format_time(trade.time_ns, self._zone), f"{self.shard}.{trade.trade_number}"

    def _note_alert(self, alert: AlertRaised) -> None:
        texts = (
            alert.member,
            alert.instrument,
            alert.detail,
            " ".join(order.order_id for order in alert.orders),
            f"{self.shard}:{alert.first_sequence}-{alert.last_sequence}",
            " ".join(f"{threshold.name}={threshold.value}" for threshold in alert.thresholds),
            alert.customer,
        )
        time = format_time(alert.time_ns, self._zone)
        self.alerts.add(alert.time_ns, time, alert.kind, *map(as_text, texts))

    def _note_prices(self, settled: SettlementPrices) -> None:
        for found in settled.prices:
            price = price_text(self.instruments[found.instrument], found.price)
            row = settled.day, found.instrument, settled.kind, price, found.method
            self.prices.add(settled.time_ns, *row)
