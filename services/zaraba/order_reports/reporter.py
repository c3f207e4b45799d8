"""Turn a shard's events into reports: each tells one trader what became of one of its orders."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Final

from zaraba import api
from zaraba.books.book import Order, side_of
from zaraba.books.mirror import Mirror
from zaraba.messages import events as e
from zaraba.messages.commands import BlockLeg
from zaraba.messages.snapshots import FilledValue
from zaraba.messages.values import Liquidity, NoticeState, TimeInForce, TradeKind
from zaraba.order_reports.records import FillRecord, OrderRecord, OrderTerms, ReportRecord
from zaraba.rulebook.instruments.definitions import contract_code, price_text
from zaraba.rulebook.members import WHOLE_MEMBER
from zaraba.rulebook.numbers import format_price, nearest_tick

# A report's serial is its event's sequence times this, plus its place among that event's reports.
SERIALS_IN_EVENT: Final = 1000
_AVERAGE_DECIMALS: Final = 4  # Beyond those of the contract's prices.
_AVERAGE_SCALE: Final = 10_000
_TEXTS_KEPT: Final = 1_000


def address_of(trader: str) -> str:
    """A notice in a member's own name, and no desk's, is for all of that member's logins."""
    return trader if "." in trader else trader + WHOLE_MEMBER


class _PriceText:
    def __init__(self, instrument: e.Instrument, text: str) -> None:
        self.instrument = instrument
        self.text = text


class Reporter:
    """It applies each event to the mirror, since a report may need the order as it was before."""

    def __init__(self, shard: str, mirror: Mirror) -> None:
        self._shard = shard
        self._prefix = f"{shard}."
        self._mirror = mirror
        self._filled_values: dict[int, int] = {}  # Price times lots, by order number.
        self._texts: dict[int, _PriceText] = {}
        self.reports: list[ReportRecord] = []
        # If this is set, reports are made only for the traders that it accepts.
        self.is_wanted: Callable[[str], bool] | None = None
        # The serial of each trader's last report, whether or not it was made.
        self.latest_serials: dict[str, int] = {}

    def save(self) -> list[FilledValue]:
        return [FilledValue(number, str(value)) for number, value in self._filled_values.items()]

    def restore(self, saved: list[FilledValue]) -> None:
        self._filled_values = {found.order_number: int(found.value) for found in saved}

    def take_reports(self) -> list[ReportRecord]:
        reports = self.reports
        self.reports = []
        return reports

    def apply_all(self, events: list[e.Event], sequence: int) -> None:
        for event in events:
            self.apply(event, sequence)
            sequence += 1
        self._mirror.take_changed()

    def apply(self, event: e.Event, sequence: int) -> None:
        mirror, serial = self._mirror, sequence * SERIALS_IN_EVENT
        if isinstance(event, e.OrderAccepted):
            mirror.apply(event)
            if self._is_due(event.trader, serial):
                order = self.describe(mirror.orders[event.order_number])
                self._add("accepted", serial, event, event.trader, event.request, order)
        elif isinstance(event, e.OrderCancelled):
            if self._is_due(event.trader, serial):
                order = self.describe(mirror.orders[event.order_number])
                order.cancel(event.cause)
                self._add("cancelled", serial, event, event.trader, event.request, order)
            mirror.apply(event)
            self._filled_values.pop(event.order_number, None)
        elif isinstance(event, e.Traded):
            if event.fills[0].liquidity is Liquidity.OFF_BOOK:
                self._report_off_book(event, serial)
            else:
                self._apply_trade(event, serial)
        else:
            mirror.apply(event)
            self._report_rarer(event, serial)

    def describe(self, order: Order) -> OrderRecord:
        instrument, price, conditions = order.book.instrument, order.price, order.conditions
        terms = None
        if conditions is not None:
            trigger = conditions.trigger
            terms = OrderTerms(
                conditions.min_lots or None,
                None if trigger is None else price_text(instrument, trigger),
                order.is_dormant,
                conditions.peak or None,
                conditions.post_only,
                conditions.self_match,
                conditions.order_type,
                conditions.oco or None,
            )
        return OrderRecord(
            order.order_id,
            order.trader,
            self._prefix + str(order.number),
            instrument.symbol,
            side_of(order.sign),
            None if price is None else self._price_text(instrument, price),
            order.lots,
            order.filled_lots,
            self._average_price(order) if order.filled_lots else None,
            order.time_in_force,
            order.expire,
            order.account,
            terms,
            order.customer,
        )

    def describe_notice(self, notice: e.Notice, for_sender: bool = False) -> api.Notice:
        """Only the sender's side is told the code of its customer."""
        return api.Notice(
            kind=notice.kind,
            state=notice.state,
            trade=self._prefix + str(notice.trade_number) if notice.trade_number else "",
            trader=notice.trader,
            id=notice.order_id,
            carrier=notice.carrier,
            instrument=notice.instrument,
            side=notice.side,
            qty=notice.lots,
            price=Decimal(self._price(notice.instrument, notice.price)),
            trading_day=notice.trading_day,
            customer=notice.customer if for_sender else "",
        )

    def describe_application(self, block: e.BlockApplication) -> api.BlockApplication:
        return api.BlockApplication(
            trader=block.trader,
            id=block.order_id,
            instrument=block.instrument,
            side=block.side,
            qty=block.lots,
            price=Decimal(self._price(block.instrument, block.price)),
            counterparty=block.counterparty,
            give_up=block.give_up,
            legs=tuple([self._leg(leg) for leg in block.legs]),
            customer=block.customer,
        )

    def _is_due(self, trader: str, serial: int) -> bool:
        self.latest_serials[trader] = serial
        return self.is_wanted is None or self.is_wanted(trader)

    def _add(
        self,
        kind: str,
        serial: int,
        event: e.Event,
        trader: str,
        request: str,
        order: OrderRecord | None,
    ) -> ReportRecord:
        report = ReportRecord(kind, self._shard, serial, event.time_ns, trader, request, order)
        self.reports.append(report)
        return report

    def _report_rarer(self, event: e.Event, serial: int) -> None:
        orders = self._mirror.orders
        if isinstance(event, e.OrderRevised):
            if self._is_due(event.trader, serial):
                order = self.describe(orders[event.order_number])
                report = self._add("revised", serial, event, event.trader, event.request, order)
                report.previous_id = event.previous_id
        elif isinstance(event, e.Rejected):
            if event.action and self._is_due(event.trader, serial):
                self._report_rejection(event, serial)
        elif isinstance(event, e.OrderTriggered):
            if self._is_due(event.trader, serial):
                order = self.describe(orders[event.order_number])
                self._add("triggered", serial, event, event.trader, "", order)
        elif isinstance(event, e.OrderHandedOver):
            self._report_handover(event, serial)
        elif isinstance(event, e.NoticeChanged):
            self._report_notice(event, serial)
        elif isinstance(event, e.TradeInvalidated):
            self._report_off_book(event, serial)

    def _report_rejection(self, event: e.Rejected, serial: int) -> None:
        live = None if event.action == "new" else self._mirror.find(event.trader, event.order_id)
        untouched = None if live is None else self.describe(live)
        report = self._add("rejected", serial, event, event.trader, event.request, untouched)
        report.rejection = api.Rejection(
            action=event.action,
            id=event.order_id,
            instrument=event.instrument,
            side=event.side,
            reason=event.reason,
            message=event.message,
        )

    def _report_handover(self, event: e.OrderHandedOver, serial: int) -> None:
        order = self._mirror.orders[event.order_number]
        if self._is_due(event.previous_trader, serial):
            given = self.describe(order)
            given.trader, given.id = event.previous_trader, event.previous_id
            given.cancel(None)
            self._add("handed_over", serial, event, given.trader, "", given)
        if self._is_due(event.trader, serial + 1):
            self._add("taken_over", serial + 1, event, event.trader, "", self.describe(order))

    def _report_notice(self, event: e.NoticeChanged, serial: int) -> None:
        given = event.notice
        sender = address_of(given.trader)
        if self._is_due(sender, serial):
            notice = self.describe_notice(given, for_sender=True)
            self._add("notice", serial, event, sender, "", None).notice = notice
        carrier = given.carrier + WHOLE_MEMBER
        if self._is_due(carrier, serial + 1):
            notice = self.describe_notice(given)
            if notice.state is NoticeState.ACCEPTED:
                notice = replace(
                    notice, account=given.account, carrier_customer=given.carrier_customer
                )
            self._add("notice", serial + 1, event, carrier, "", None).notice = notice

    def _report_off_book(self, event: e.Traded | e.TradeInvalidated, serial: int) -> None:
        is_undone = isinstance(event, e.TradeInvalidated)
        for place, fill in enumerate([fill for fill in event.fills if not fill.is_leg]):
            if self._is_due(fill.trader, serial + place):
                kind, order = "invalidated" if is_undone else "filled", self._order_of(fill)
                told = self._fill(event.trade_number, event.fills, fill)
                told.invalidated = is_undone
                told.is_block = isinstance(event, e.Traded) and event.kind is TradeKind.BLOCK
                self._add(kind, serial + place, event, fill.trader, "", order).fill = told

    def _order_of(self, fill: e.Fill) -> OrderRecord:
        """Describe the order as it stands, or from its fill if it has ended or never rested."""
        live = self._mirror.orders.get(fill.order_number)
        if live is not None and (live.trader, live.order_id) == (fill.trader, fill.order_id):
            return self.describe(live)
        price = self._price(fill.instrument, fill.price)
        return OrderRecord(
            order_id=fill.order_id,
            trader=fill.trader,
            number=self._prefix + str(fill.order_number),
            instrument=fill.instrument,
            side=fill.side,
            price=price,
            open_qty=0,
            filled_qty=fill.lots,
            average_price=price,
            tif=TimeInForce.DAY,
            expire=None,
            account=fill.account,
            terms=None,
            customer=fill.customer,
        )

    def _apply_trade(self, trade: e.Traded, serial: int) -> None:
        values = self._filled_values
        fills = [fill for fill in trade.fills if not fill.is_leg]
        orders = [self._mirror.orders[fill.order_number] for fill in fills]
        self._mirror.apply(trade)
        for place, fill in enumerate(fills):
            order = orders[place]
            values[order.number] = values.get(order.number, 0) + fill.price * fill.lots
            if self._is_due(fill.trader, serial + place):
                record = self.describe(order)
                report = self._add("filled", serial + place, trade, fill.trader, "", record)
                report.fill = self._fill(trade.trade_number, trade.fills, fill)
            if order.lots == 0:
                del values[order.number]

    def _fill(self, trade_number: int, fills: list[e.Fill], fill: e.Fill) -> FillRecord:
        return FillRecord(
            self._prefix + str(trade_number),
            fill.trader,
            fill.order_id,
            fill.instrument,
            fill.side,
            fill.lots,
            self._price(fill.instrument, fill.price),
            fill.liquidity,
            fill.account,
            [self._leg(f) for f in fills if f.is_leg and f.order_number == fill.order_number],
            fill.customer,
        )

    def _leg(self, leg: e.Fill | BlockLeg) -> api.LegFill:
        price = Decimal(self._price(leg.instrument, leg.price))
        return api.LegFill(leg.instrument, leg.side, leg.lots, price)

    def _price(self, symbol: str, price: int) -> str:
        books = self._mirror.books.by_symbol
        book = books.get(symbol)
        if book is None:
            # An evening's trade can outlast its strategy market. Its contract has the same unit.
            code = contract_code(symbol)
            book = next(b for b in books.values() if b.instrument.contract == code)
        return self._price_text(book.instrument, price)

    def _price_text(self, instrument: e.Instrument, price: int) -> str:
        """A market trades at few prices at a time, so most have been written before."""
        known = self._texts.get(price)
        if known is None or known.instrument is not instrument:
            if len(self._texts) >= _TEXTS_KEPT:
                self._texts.clear()
            known = self._texts[price] = _PriceText(instrument, price_text(instrument, price))
        return known.text

    def _average_price(self, order: Order) -> str:
        instrument, value = order.book.instrument, self._filled_values[order.number]
        if value % order.filled_lots == 0:
            return self._price_text(instrument, value // order.filled_lots)
        average = nearest_tick(value * _AVERAGE_SCALE, order.filled_lots, 1)
        decimals = instrument.decimals + _AVERAGE_DECIMALS
        return format_price(average, decimals, instrument.tick * _AVERAGE_SCALE)
