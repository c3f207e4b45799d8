"""Turn a shard's events into reports: each tells one trader what became of one of its orders."""

from __future__ import annotations

from dataclasses import replace
from datetime import tzinfo
from decimal import Decimal

from zaraba import api
from zaraba.books.book import Order, side_of
from zaraba.books.mirror import Mirror
from zaraba.gateway.access.rights import WHOLE_MEMBER
from zaraba.messages import events as e
from zaraba.messages.values import Liquidity, NoticeState, TimeInForce, TradeKind
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.instruments.definitions import contract_code, price_decimal
from zaraba.rulebook.numbers import format_price, nearest_tick

# A report's serial is its event's sequence times this, plus its place among that event's reports.
SERIALS_IN_EVENT = 1000
_AVERAGE_DECIMALS = 4  # Beyond those of the contract's prices.


class Reporter:
    """It applies each event to the mirror itself, since a report needs the order on both sides of
    that.
    """

    def __init__(self, shard: str, mirror: Mirror, zone: tzinfo) -> None:
        self._shard = shard
        self._mirror = mirror
        self._zone = zone
        self.filled_values: dict[int, int] = {}  # Price times lots, by order number.

    def apply(self, event: e.Event, sequence: int) -> list[api.Report]:
        orders = self._mirror.orders
        head = self._shard, sequence * SERIALS_IN_EVENT, event.time_ns
        if isinstance(event, (e.NoticeChanged, e.TradeInvalidated)) or _is_off_book(event):
            return self._beyond_the_book(event, sequence * SERIALS_IN_EVENT)
        if isinstance(event, e.Traded):
            return self._apply_trade(event, sequence * SERIALS_IN_EVENT)
        if isinstance(event, e.OrderCancelled):
            last = self.describe(orders[event.order_number])
            ended = replace(last, open_qty=0, status="cancelled", cancel_cause=event.cause)
            self._mirror.apply(event)
            self.filled_values.pop(event.order_number, None)
            return [api.Report("cancelled", *head, event.trader, event.request, ended)]
        self._mirror.apply(event)
        if isinstance(event, e.OrderAccepted):
            order = self.describe(orders[event.order_number])
            return [api.Report("accepted", *head, event.trader, event.request, order)]
        if isinstance(event, e.OrderTriggered):
            order = self.describe(orders[event.order_number])
            return [api.Report("triggered", *head, event.trader, "", order)]
        if isinstance(event, e.OrderRevised):
            order = self.describe(orders[event.order_number])
            return [
                api.Report("revised", *head, event.trader, event.request, order, event.previous_id)
            ]
        if isinstance(event, e.OrderHandedOver):
            order = self.describe(orders[event.order_number])
            given = replace(
                order,
                trader=event.previous_trader,
                id=event.previous_id,
                open_qty=0,
                status="cancelled",
            )
            taken = api.Report("taken_over", *head, event.trader, "", order)
            return [
                api.Report("handed_over", *head, given.trader, "", given),
                replace(taken, serial=taken.serial + 1),
            ]
        if isinstance(event, e.Rejected) and event.action:
            why = api.Rejection(
                event.action,
                event.order_id,
                event.instrument,
                event.side,
                event.reason,
                event.message,
            )
            live = (
                None if event.action == "new" else self._mirror.find(event.trader, event.order_id)
            )
            untouched = self.describe(live) if live else None
            return [
                api.Report("rejected", *head, event.trader, event.request, untouched, rejection=why)
            ]
        return []

    def describe(self, order: Order) -> api.Order:
        instrument = order.book.instrument
        plain = api.Order(
            order.order_id,
            order.trader,
            f"{self._shard}.{order.number}",
            instrument.symbol,
            side_of(order.sign),
            None if order.price is None else price_decimal(instrument, order.price),
            order.filled_lots + order.lots,
            order.lots,
            order.filled_lots,
            self._average_price(order) if order.filled_lots else None,
            order.time_in_force,
            order.expire,
            order.account,
            "open" if order.lots else "filled",
        )
        if (terms := order.conditions) is None:
            return plain
        return replace(
            plain,
            min_qty=terms.min_lots or None,
            trigger=None if terms.trigger is None else price_decimal(instrument, terms.trigger),
            is_dormant=order.is_dormant,
            display_qty=terms.peak or None,
            post_only=terms.post_only,
            self_match=terms.self_match,
            type=terms.order_type,
            oco=terms.oco or None,
        )

    def describe_notice(self, notice: e.Notice) -> api.Notice:
        return api.Notice(
            notice.kind,
            notice.state,
            f"{self._shard}.{notice.trade_number}",
            notice.trader,
            notice.order_id,
            notice.carrier,
            notice.instrument,
            notice.side,
            notice.lots,
            self._price(notice),
            notice.trading_day,
        )

    def describe_application(self, block: e.BlockApplication) -> api.BlockApplication:
        terms = block.instrument, block.side, block.lots, self._price(block)
        return api.BlockApplication(block.trader, block.order_id, *terms, block.counterparty)

    def _beyond_the_book(self, event: e.Event, serial: int) -> list[api.Report]:
        if isinstance(event, e.NoticeChanged):
            notice = self.describe_notice(event.notice)
            is_taken = notice.state is NoticeState.ACCEPTED
            copies = {
                notice.trader: notice,
                notice.carrier + WHOLE_MEMBER: replace(
                    notice, account=event.notice.account if is_taken else None
                ),
            }
            return [
                api.Report("notice", self._shard, serial + place, event.time_ns, name, notice=copy)
                for place, (name, copy) in enumerate(copies.items())
            ]
        assert isinstance(event, e.Traded | e.TradeInvalidated), f"{event} has no fills"
        undone = isinstance(event, e.TradeInvalidated)
        reports = []
        for place, fill in enumerate(fill for fill in event.fills if not fill.is_leg):
            head = self._shard, serial + place, event.time_ns, fill.trader, "", self._order_of(fill)
            is_block = isinstance(event, e.Traded) and event.kind is TradeKind.BLOCK
            told = replace(self._fill(event, fill), invalidated=undone, is_block=is_block)
            reports.append(api.Report("invalidated" if undone else "filled", *head, fill=told))
        return reports

    def _order_of(self, fill: e.Fill) -> api.Order:
        """The order as it stands, or if it has ended or never rested, as much as the fill says."""
        live = self._mirror.find(fill.trader, fill.order_id)
        if live is not None and live.number == fill.order_number:
            return self.describe(live)
        names = fill.order_id, fill.trader, f"{self._shard}.{fill.order_number}", fill.instrument
        price = self._price(fill)
        return api.Order(
            *names,
            fill.side,
            price,
            fill.lots,
            0,
            fill.lots,
            price,
            TimeInForce.DAY,
            None,
            fill.account,
            "filled",
        )

    def _apply_trade(self, trade: e.Traded, serial: int) -> list[api.Report]:
        fills = [
            (fill, self._mirror.orders[fill.order_number])
            for fill in trade.fills
            if not fill.is_leg
        ]
        self._mirror.apply(trade)
        reports = []
        for place, (fill, order) in enumerate(fills):
            self.filled_values[order.number] = (
                self.filled_values.get(order.number, 0) + fill.price * fill.lots
            )
            head = self._shard, serial + place, trade.time_ns, fill.trader
            reports.append(
                api.Report("filled", *head, "", self.describe(order), fill=self._fill(trade, fill))
            )
            if order.lots == 0:
                del self.filled_values[order.number]
        return reports

    def _fill(self, trade: e.Traded | e.TradeInvalidated, fill: e.Fill) -> api.Fill:
        legs = [leg for leg in trade.fills if leg.is_leg and leg.order_number == fill.order_number]
        return api.Fill(
            format_time(trade.time_ns, self._zone),
            f"{self._shard}.{trade.trade_number}",
            fill.trader,
            fill.order_id,
            fill.instrument,
            fill.side,
            fill.lots,
            self._price(fill),
            fill.liquidity,
            fill.account,
            tuple(
                api.LegFill(leg.instrument, leg.side, leg.lots, self._price(leg)) for leg in legs
            ),
        )

    def _price(self, of: e.Fill | e.Notice | e.BlockApplication) -> Decimal:
        """An evening's trade can outlast its strategy market. Its contract has the same unit."""
        books, code = self._mirror.books.by_symbol, contract_code(of.instrument)
        book = books.get(of.instrument) or next(
            b for b in books.values() if b.instrument.contract == code
        )
        return price_decimal(book.instrument, of.price)

    def _average_price(self, order: Order) -> Decimal:
        instrument, finer = order.book.instrument, 10**_AVERAGE_DECIMALS
        average = nearest_tick(self.filled_values[order.number] * finer, order.filled_lots, 1)
        return Decimal(
            format_price(average, instrument.decimals + _AVERAGE_DECIMALS, instrument.tick * finer)
        )


def _is_off_book(event: e.Event) -> bool:
    return isinstance(event, e.Traded) and event.fills[0].liquidity is Liquidity.OFF_BOOK
