"""Follow one shard's events, and show each detector those that concern it."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import BUY, SELL, Book, Order, side_of, sign_of
from zaraba.messages import events as e
from zaraba.messages.alerts import AlertRaised, ShownOrder
from zaraba.messages.snapshots import SurveillanceState
from zaraba.messages.values import (
    Account,
    CancelCause,
    Liquidity,
    Phase,
    PriceKind,
    TimeInForce,
    TradeKind,
)
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.instruments.definitions import contract_code, price_text
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.surveillance.aggressors import Aggressors
from zaraba.surveillance.context import Context, Detector
from zaraba.surveillance.detectors.auction_pulls import AuctionPulls
from zaraba.surveillance.detectors.closing import check_close
from zaraba.surveillance.detectors.counts import Floods, Positions
from zaraba.surveillance.detectors.front_running import FrontRunning
from zaraba.surveillance.detectors.ramping import Ramping
from zaraba.surveillance.detectors.spoofing import Spoofing
from zaraba.surveillance.detectors.wash import Wash
from zaraba.surveillance.resting_interest import INTERESTS_NAME, RestingInterest, holder_of

MOST_SHOWN: Final = 100  # An alert shows at most this many orders on each side of the book.
_LONGEST_REPEAT_NS: Final = 24 * 60 * MINUTE_NS
# Each of these causes counts as the member cancelling its own order, as a lapse does not.
_PULLS: Final = frozenset(
    [
        CancelCause.REQUESTED,
        CancelCause.MASS_CANCEL,
        CancelCause.DISCONNECTED,
        CancelCause.REPLACED,
        CancelCause.MEMBER_SUSPENDED,
    ]
)


class Monitor:
    def __init__(self) -> None:
        context = self._context = Context()
        self._venue_text = ""
        # Stored snapshots hold each detector's memory under its name here, so "takers" and the
        # rest must stay. Under a new name it would be restored empty, and alerts would differ.
        self._aggressors = Aggressors("takers", context)
        self._wash = Wash("wash", context)
        self._spoofing = Spoofing("spoofing", context)
        self._ramping = Ramping("ramping", context, self._aggressors)
        self._front_running = FrontRunning("front_running", context)
        self._auction_pulls = AuctionPulls("auction_pull", context)
        self._floods = Floods("flood", context)
        self._positions = Positions("large_position", context)
        self._detectors: list[Detector] = [
            self._aggressors, self._wash, self._spoofing, self._ramping, self._front_running,
            self._auction_pulls, self._floods, self._positions,
        ]  # fmt: skip
        names = [INTERESTS_NAME, context.recent.name, *[found.name for found in self._detectors]]
        assert len(set(names)) == len(names), "two memories would share one name in a snapshot"

    def follow(self, events: list[e.Event], sequence: int) -> list[AlertRaised]:
        context = self._context
        alerts: list[AlertRaised] = []
        for event in events:
            is_new_minute = event.time_ns // MINUTE_NS != context.time_ns // MINUTE_NS
            context.sequence = sequence
            context.time_ns = event.time_ns
            sequence += 1
            if is_new_minute:
                self._sweep()
            self._follow(event)
            while context.raised:
                alerts.append(alert := context.raised.pop(0))
                alert.book = _best_orders(context.mirror.books.by_symbol.get(alert.instrument))
        context.mirror.take_changed()
        return alerts

    def save(self) -> SurveillanceState:
        context = self._context
        trails = [trail for memory in [context.recent, *self._detectors] for trail in memory.save()]
        books = context.mirror.books.save()
        return SurveillanceState(
            venue=self._venue_text,
            time_ns=context.time_ns,
            books=books,
            trails=trails + context.interests.save(),
        )

    def restore(self, state: SurveillanceState) -> None:
        context = self._context
        context.time_ns = state.time_ns
        context.mirror.restore(state.books)
        context.interests.restore(state.trails, list(context.mirror.orders.values()))
        for memory in [context.recent, *self._detectors]:
            memory.restore(state.trails)
        if state.venue:
            self._load(state.venue)

    def _load(self, text: str) -> None:
        self._venue_text = text
        self._context.contracts = parse_venue(text).contracts

    def _sweep(self) -> None:
        context = self._context
        context.interests.sweep(context.time_ns)
        for key in list(context.recent.trails):
            if not context.recent.since(key, context.time_ns - _LONGEST_REPEAT_NS):
                del context.recent.trails[key]
        for detector in self._detectors:
            detector.sweep()

    def _follow(self, event: e.Event) -> None:
        mirror = self._context.mirror
        if isinstance(event, e.OrderAccepted):
            self._accepted(event)
        elif isinstance(event, e.OrderCancelled):
            self._cancelled(event)
        elif isinstance(event, e.OrderRevised):
            self._revised(event)
        elif isinstance(event, e.Traded):
            self._traded(event)
        elif isinstance(event, (e.OrderRefilled, e.OrderTriggered)):
            order = mirror.orders[event.order_number]
            interest = self._context.interests.of(order)
            interest.leave(order)
            mirror.apply(event)
            interest.join(order)
        else:
            self._note_news(event)
            mirror.apply(event)

    def _note_news(self, event: e.Event) -> None:
        context = self._context
        if isinstance(event, e.Rejected):
            code = contract_code(event.instrument)
            if event.action and code in context.contracts:
                self._floods.sent(member_of(event.trader), code, code)
        elif isinstance(event, e.PhaseChanged):
            for symbol in event.instruments if self._auction_pulls.trails else []:
                self._auction_pulls.auctioned(context.mirror.books.by_symbol[symbol])
        elif isinstance(event, e.PositionsMoved):
            for line in event.lines:
                act = context.act_without_order(price=line.price, context=0)
                act.customer = line.customer
                self._positions.moved(line.member, line.instrument, act, line.long - line.short)
        elif isinstance(event, e.PricesDue) and event.kind is not PriceKind.INTRADAY:
            check_close(context, self._aggressors, event)
        elif isinstance(event, e.ReferenceSet):
            self._aggressors.forget(event.instrument)
        elif isinstance(event, e.RulebookLoaded):
            self._load(event.venue)

    def _accepted(self, event: e.OrderAccepted) -> None:
        context = self._context
        book = context.mirror.books.by_symbol[event.instrument]
        best = _best_price(book, sign_of(event.side))
        context.mirror.apply(event)
        order = context.mirror.orders[event.order_number]
        interest = context.interests.of(order)
        if not interest.side(order.sign).orders:
            interest.side(order.sign).since = context.sequence
        self._placed(interest, order, best)
        self._floods.sent(member_of(order.trader), book.instrument.contract, book.symbol)
        if order.account is Account.CUSTOMER and not order.is_dormant:
            self._front_running.customer_ordered(order)

    def _revised(self, event: e.OrderRevised) -> None:
        context = self._context
        order = context.mirror.orders[event.order_number]
        interest, book = context.interests.of(order), order.book
        best = _best_price(book, order.sign)
        interest.note_both_sides(context.time_ns)
        interest.leave(order)
        if not event.keeps_priority and book.phase is Phase.PRE_OPEN and not order.is_dormant:
            self._auction_pulls.changed(interest, order, order.lots)
        self._spoofing.repriced(interest, order, event.price)
        if event.lots < order.lots:
            self._spoofing.pulled(interest, order, order.lots - event.lots)
            if event.keeps_priority and book.phase is Phase.PRE_OPEN and not order.is_dormant:
                self._auction_pulls.changed(interest, order, order.lots - event.lots)
        context.mirror.apply(event)
        if event.keeps_priority:
            interest.join(order)
        else:
            self._placed(interest, order, best)
        self._floods.sent(member_of(order.trader), book.instrument.contract, book.symbol)

    def _placed(self, interest: RestingInterest, order: Order, best: int | None) -> None:
        """Show the detectors an order that has just joined the book, or lost its priority.

        `best` is the best price on its side before it came.
        """
        book, price = order.book, order.price
        interest.join(order)
        if order.is_dormant:
            return
        if book.phase is Phase.PRE_OPEN:
            self._auction_pulls.changed(interest, order, -order.lots)
        opposite = _best_price(book, -order.sign)
        takes = opposite is not None and order.reaches(opposite) and not order.is_makers()
        if price is None or takes or order.time_in_force in (TimeInForce.IC, TimeInForce.CV):
            return
        interest.note_both_sides(self._context.time_ns)
        is_best = best is None or order.sign * (price - best) > 0
        is_public = not book.has_makers and not book.legs and book.phase is Phase.CONTINUOUS
        if is_best and is_public:
            self._ramping.bettered(interest, order, best)

    def _cancelled(self, event: e.OrderCancelled) -> None:
        context = self._context
        order = context.mirror.orders[event.order_number]
        interest, book = context.interests.of(order), order.book
        if event.cause in _PULLS:
            interest.note_both_sides(context.time_ns)
        interest.leave(order)
        if event.cause in _PULLS:
            self._spoofing.pulled(interest, order, event.lots)
            if book.phase is Phase.PRE_OPEN and not order.is_dormant:
                self._auction_pulls.changed(interest, order, event.lots)
        if event.cause is CancelCause.REQUESTED:
            self._floods.sent(member_of(order.trader), book.instrument.contract, book.symbol)
        context.mirror.apply(event)

    def _traded(self, trade: e.Traded) -> None:
        context = self._context
        if trade.kind is TradeKind.BLOCK or trade.kind is TradeKind.CORRECTION:
            # By rule one member holds both sides at first, so these would look like wash trades.
            return
        orders = [context.mirror.orders[f.order_number] for f in trade.fills if not f.is_leg]
        self._note_quoting(trade, orders)
        self._wash.traded(trade, orders)
        for fill in trade.fills:
            self._filled(context.mirror.orders[fill.order_number], fill)
        for order in orders:
            context.interests.of(order).leave(order)
        context.mirror.apply(trade)
        for order in {order.number: order for order in orders}.values():
            context.interests.of(order).join(order)

    def _note_quoting(self, trade: e.Traded, orders: list[Order]) -> None:
        """Note which accounts quote both sides, before the trade takes one side away.

        An account that trades with itself does not count as quoting.
        """
        interests = [self._context.interests.of(order) for order in orders]
        fills = [fill for fill in trade.fills if not fill.is_leg]
        for interest, fill in zip(interests, fills, strict=True):
            if fill.liquidity is Liquidity.RESTING and interests.count(interest) == 1:
                interest.note_both_sides(self._context.time_ns)

    def _filled(self, order: Order, fill: e.Fill) -> None:
        context, member = self._context, member_of(fill.trader)
        book = context.mirror.books.by_symbol[fill.instrument]
        interest = context.interests.find(holder_of(fill.trader, fill.account), book.symbol)
        if interest is not None and not fill.is_leg:
            self._spoofing.filled(interest, book, fill)
        if fill.account is Account.HOUSE and not (fill.is_leg or order.is_makers()):
            self._front_running.house_filled(member, order, fill)
        if book.legs:
            return
        lots = sign_of(fill.side) * fill.lots
        self._positions.moved(member, book.symbol, context.act_in(fill, 0), lots)
        if interest is None or fill.is_leg:
            return
        if fill.liquidity is not Liquidity.RESTING:
            act = self._aggressors.took(order, fill)
            if fill.liquidity is Liquidity.INCOMING and not order.is_makers():
                self._ramping.step(interest, book, act)
        elif not order.is_makers() and not interest.two_sided_lots(context.time_ns):
            self._aggressors.was_taken(order, fill)


def _best_price(book: Book, sign: int) -> int | None:
    level = book.side(sign).best()
    return None if level is None else level.price


def _best_orders(book: Book | None) -> list[ShownOrder]:
    if book is None:
        return []
    shown = []
    for side in [s for sign in (BUY, SELL) for s in (book.side(sign), book.others(sign))]:
        orders: list[Order] = []
        for level in reversed(side.levels[-MOST_SHOWN:]):
            orders += level.orders() if len(orders) < MOST_SHOWN else []
        for order in orders[:MOST_SHOWN]:
            price = price_text(book.instrument, order.price or 0)
            shown.append(
                ShownOrder(
                    order_number=order.number,
                    trader=order.trader,
                    order_id=order.order_id,
                    side=side_of(order.sign),
                    price=price,
                    lots=order.lots,
                )
            )
    return shown
