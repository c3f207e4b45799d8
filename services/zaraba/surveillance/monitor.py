"""Follow one shard's events, and show each detector those that concern it."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import BUY, SELL, Book, Order, side_of, sign_of
from zaraba.messages import events as e
from zaraba.messages.alerts import AlertRaised, ShownOrder
from zaraba.messages.snapshots import Act, SurveillanceState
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
from zaraba.surveillance.aggressors import Takers
from zaraba.surveillance.context import Detector, Scene
from zaraba.surveillance.detectors.auction_pulls import AuctionPulls
from zaraba.surveillance.detectors.closing import check_close
from zaraba.surveillance.detectors.counts import Floods, Positions
from zaraba.surveillance.detectors.front_running import FrontRunning
from zaraba.surveillance.detectors.ramping import Ramping
from zaraba.surveillance.detectors.spoofing import Spoofing
from zaraba.surveillance.detectors.wash import Wash
from zaraba.surveillance.resting_interest import Stance, holder_of

MOST_SHOWN: Final = 100  # Orders on each side of an alert's book.
_LONGEST_REPEAT_NS: Final = 24 * 60 * MINUTE_NS
# However a member gets its orders out, it has pulled them.
_PULLS: Final = frozenset(
    [
        CancelCause.REQUESTED,
        CancelCause.MASS_CANCEL,
        CancelCause.DISCONNECTED,
        CancelCause.REPLACED,
        CancelCause.MEMBER_SUSPENDED,
    ]
)


class Watch:
    def __init__(self) -> None:
        scene = self._scene = Scene()
        self._venue_text = ""
        self._takers = Takers("takers", scene)
        self._wash = Wash("wash", scene)
        self._spoofing = Spoofing("spoofing", scene)
        self._ramping = Ramping("ramping", scene, self._takers)
        self._front_running = FrontRunning("front_running", scene)
        self._auction_pulls = AuctionPulls("auction_pull", scene)
        self._floods = Floods("flood", scene)
        self._positions = Positions("large_position", scene)
        self._detectors: list[Detector] = [
            self._takers, self._wash, self._spoofing, self._ramping, self._front_running,
            self._auction_pulls, self._floods, self._positions,
        ]  # fmt: skip

    def follow(self, events: list[e.Event], sequence: int) -> list[AlertRaised]:
        scene = self._scene
        alerts: list[AlertRaised] = []
        for event in events:
            is_new_minute = event.time_ns // MINUTE_NS != scene.time_ns // MINUTE_NS
            scene.sequence = sequence
            scene.time_ns = event.time_ns
            sequence += 1
            if is_new_minute:
                self._sweep()
            self._follow(event)
            while scene.raised:
                alerts.append(alert := scene.raised.pop(0))
                alert.book = _best_orders(scene.mirror.books.by_symbol.get(alert.instrument))
        scene.mirror.take_changed()
        return alerts

    def save(self) -> SurveillanceState:
        scene = self._scene
        trails = [trail for memory in [scene.recent, *self._detectors] for trail in memory.save()]
        books = scene.mirror.books.save()
        return SurveillanceState(
            self._venue_text, scene.time_ns, books, trails + scene.stances.save()
        )

    def restore(self, state: SurveillanceState) -> None:
        scene = self._scene
        scene.time_ns = state.time_ns
        scene.mirror.restore(state.books)
        scene.stances.restore(state.trails, list(scene.mirror.orders.values()))
        for memory in [scene.recent, *self._detectors]:
            memory.restore(state.trails)
        if state.venue:
            self._load(state.venue)

    def _load(self, text: str) -> None:
        self._venue_text = text
        self._scene.contracts = parse_venue(text).contracts

    def _sweep(self) -> None:
        scene = self._scene
        scene.stances.sweep(scene.time_ns)
        for key in list(scene.recent.trails):
            if not scene.recent.since(key, scene.time_ns - _LONGEST_REPEAT_NS):
                del scene.recent.trails[key]
        for detector in self._detectors:
            detector.sweep()

    def _follow(self, event: e.Event) -> None:
        mirror = self._scene.mirror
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
            stance = self._scene.stances.of(order)
            stance.leave(order)
            mirror.apply(event)
            stance.join(order)
        else:
            self._note_news(event)
            mirror.apply(event)

    def _note_news(self, event: e.Event) -> None:
        scene = self._scene
        if isinstance(event, e.Rejected):
            code = contract_code(event.instrument)
            if event.action and code in scene.contracts:
                self._floods.sent(member_of(event.trader), code, code)
        elif isinstance(event, e.PhaseChanged):
            for symbol in event.instruments if self._auction_pulls.trails else []:
                self._auction_pulls.auctioned(scene.mirror.books.by_symbol[symbol])
        elif isinstance(event, e.PositionsMoved):
            for line in event.lines:
                act = Act(scene.sequence, scene.time_ns, 0, "", "", 0, 0, line.price, 0)
                self._positions.moved(line.member, line.instrument, act, line.long - line.short)
        elif isinstance(event, e.PricesDue) and event.kind is not PriceKind.INTRADAY:
            check_close(scene, self._takers, event)
        elif isinstance(event, e.ReferenceSet):
            self._takers.forget(event.instrument)
        elif isinstance(event, e.RulebookLoaded):
            self._load(event.venue)

    def _accepted(self, event: e.OrderAccepted) -> None:
        scene = self._scene
        book = scene.mirror.books.by_symbol[event.instrument]
        best = _best_price(book, sign_of(event.side))
        scene.mirror.apply(event)
        order = scene.mirror.orders[event.order_number]
        stance = scene.stances.of(order)
        if not stance.side(order.sign).orders:
            stance.side(order.sign).since = scene.sequence
        self._placed(stance, order, best)
        self._floods.sent(member_of(order.trader), book.instrument.contract, book.symbol)
        if order.account is Account.CUSTOMER and not order.is_dormant:
            self._front_running.customer_ordered(order)

    def _revised(self, event: e.OrderRevised) -> None:
        scene = self._scene
        order = scene.mirror.orders[event.order_number]
        stance, book = scene.stances.of(order), order.book
        best = _best_price(book, order.sign)
        stance.note_both_sides(scene.time_ns)
        stance.leave(order)
        if not event.keeps_priority and book.phase is Phase.PRE_OPEN and not order.is_dormant:
            self._auction_pulls.changed(stance, order, order.lots)
        self._spoofing.repriced(stance, order, event.price)
        if event.lots < order.lots:
            self._spoofing.pulled(stance, order, order.lots - event.lots)
            if event.keeps_priority and book.phase is Phase.PRE_OPEN and not order.is_dormant:
                self._auction_pulls.changed(stance, order, order.lots - event.lots)
        scene.mirror.apply(event)
        if event.keeps_priority:
            stance.join(order)
        else:
            self._placed(stance, order, best)
        self._floods.sent(member_of(order.trader), book.instrument.contract, book.symbol)

    def _placed(self, stance: Stance, order: Order, best: int | None) -> None:
        """`best` is its side's best price before it came."""
        book, price = order.book, order.price
        stance.join(order)
        if order.is_dormant:
            return
        if book.phase is Phase.PRE_OPEN:
            self._auction_pulls.changed(stance, order, -order.lots)
        opposite = _best_price(book, -order.sign)
        takes = opposite is not None and order.reaches(opposite) and not order.is_makers()
        if price is None or takes or order.time_in_force in (TimeInForce.IC, TimeInForce.CV):
            return
        stance.note_both_sides(self._scene.time_ns)
        is_best = best is None or order.sign * (price - best) > 0
        is_public = not book.has_makers and not book.legs and book.phase is Phase.CONTINUOUS
        if is_best and is_public:
            self._ramping.bettered(stance, order, best)

    def _cancelled(self, event: e.OrderCancelled) -> None:
        scene = self._scene
        order = scene.mirror.orders[event.order_number]
        stance, book = scene.stances.of(order), order.book
        if event.cause in _PULLS:
            stance.note_both_sides(scene.time_ns)
        stance.leave(order)
        if event.cause in _PULLS:
            self._spoofing.pulled(stance, order, event.lots)
            if book.phase is Phase.PRE_OPEN and not order.is_dormant:
                self._auction_pulls.changed(stance, order, event.lots)
        if event.cause is CancelCause.REQUESTED:
            self._floods.sent(member_of(order.trader), book.instrument.contract, book.symbol)
        scene.mirror.apply(event)

    def _traded(self, trade: e.Traded) -> None:
        scene = self._scene
        if trade.kind is TradeKind.BLOCK or trade.kind is TradeKind.CORRECTION:
            return  # One member holds both sides, by rule, until lots are moved.
        orders = [scene.mirror.orders[f.order_number] for f in trade.fills if not f.is_leg]
        self._note_quoting(trade, orders)
        self._wash.traded(trade, orders)
        for fill in trade.fills:
            self._filled(scene.mirror.orders[fill.order_number], fill)
        for order in orders:
            scene.stances.of(order).leave(order)
        scene.mirror.apply(trade)
        for order in {order.number: order for order in orders}.values():
            scene.stances.of(order).join(order)

    def _note_quoting(self, trade: e.Traded, orders: list[Order]) -> None:
        """Before a fill takes one side away. An order that meets its own account quotes nothing."""
        stances = [self._scene.stances.of(order) for order in orders]
        fills = [fill for fill in trade.fills if not fill.is_leg]
        for stance, fill in zip(stances, fills, strict=True):
            if fill.liquidity is Liquidity.RESTING and stances.count(stance) == 1:
                stance.note_both_sides(self._scene.time_ns)

    def _filled(self, order: Order, fill: e.Fill) -> None:
        scene, member = self._scene, member_of(fill.trader)
        book = scene.mirror.books.by_symbol[fill.instrument]
        stance = scene.stances.find(holder_of(fill.trader, fill.account), book.symbol)
        if stance is not None and not fill.is_leg:
            self._spoofing.filled(stance, book, fill)
        if fill.account is Account.HOUSE and not (fill.is_leg or order.is_makers()):
            self._front_running.house_filled(member, order, fill)
        if book.legs:
            return
        lots = sign_of(fill.side) * fill.lots
        self._positions.moved(member, book.symbol, scene.act_in(fill, 0), lots)
        if stance is None or fill.is_leg:
            return
        if fill.liquidity is not Liquidity.RESTING:
            act = self._takers.took(order, fill)
            if fill.liquidity is Liquidity.INCOMING and not order.is_makers():
                self._ramping.step(stance, book, act)
        elif not order.is_makers() and not stance.two_sided_lots(scene.time_ns):
            self._takers.was_taken(order, fill)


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
            names = order.number, order.trader, order.order_id
            shown.append(ShownOrder(*names, side_of(order.sign), price, order.lots))
    return shown
