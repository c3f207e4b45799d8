"""The settlement service: follows a shard's trades, and prices its outrights when they fall due."""

from __future__ import annotations

from bisect import bisect_left

from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.commands import Command, InstrumentPrice, RollReferences
from zaraba.messages.events import (
    Event,
    Instrument,
    InstrumentListed,
    PhaseChanged,
    PricesDue,
    ReferenceSet,
    RulebookLoaded,
    Traded,
)
from zaraba.messages.prices import SettlementPrice, SettlementPrices
from zaraba.messages.snapshots import PriceHistory, SettlementState, WindowTrade
from zaraba.messages.values import Method, Phase, PriceKind, Side, TradeKind
from zaraba.rulebook.parsing import parse_venue
from zaraba.rulebook.settings import Settlement
from zaraba.rulebook.times import MINUTE_NS
from zaraba.settlement.methods import settlement_prices


class SettlementService(Service):
    def __init__(self, shard: str) -> None:
        super().__init__(f"settlement.{shard}", [Topic("events", shard)], Topic("prices", shard))
        self._venue_text = ""
        self._outrights: dict[str, PriceHistory] = {}

    def handle(self, delivery: Delivery) -> Outcome:
        messages = []
        feedback: list[Command] = []
        for sequence, event in enumerate(delivery.messages, delivery.sequence):
            if not isinstance(event, PricesDue):
                self._follow(event)
                continue
            settled = self._settle(event, sequence)
            messages.append(settled)
            prices = [
                InstrumentPrice(p.instrument, p.price)
                for p in settled.prices
                if _is_market_price(p)
            ]
            if event.sets_reference and prices:
                feedback.append(RollReferences(event.time_ns, "", sequence, prices))
        return Outcome(messages, feedback)

    def save(self) -> SettlementState:
        return SettlementState(self._venue_text, list(self._outrights.values()))

    def restore(self, state: SettlementState) -> None:
        self._venue_text = state.venue
        self._outrights = {outright.instrument.symbol: outright for outright in state.outrights}

    def _follow(self, event: Event) -> None:
        if isinstance(event, Traded):
            self._note_trade(event)
        elif isinstance(event, ReferenceSet):
            outright = self._outrights.get(event.instrument)
            if outright is not None and event.by_operator:
                outright.reference_price = outright.settlement_price = event.price
        elif isinstance(event, InstrumentListed):
            self._define(event.instrument)
        elif isinstance(event, PhaseChanged) and event.phase is Phase.EXPIRED:
            for symbol in event.instruments:
                self._outrights.pop(symbol, None)
        elif isinstance(event, RulebookLoaded):
            self._venue_text = event.venue

    def _define(self, instrument: Instrument) -> None:
        if not instrument.legs:
            blank = PriceHistory(instrument, None, None, None, None, [])
            self._outrights.setdefault(instrument.symbol, blank).instrument = instrument

    def _note_trade(self, trade: Traded) -> None:
        for fill in trade.fills:
            outright = self._outrights.get(fill.instrument)
            if outright is None or fill.side is Side.SELL:
                continue
            if trade.kind is not TradeKind.OUTRIGHT:
                outright.leg_price = fill.price
                continue
            outright.traded_price = fill.price
            window = outright.window
            window.append(WindowTrade(trade.time_ns, fill.price, fill.lots))
            minutes = self._rules(outright.instrument.contract).window_minutes
            start_ns = trade.time_ns - minutes * MINUTE_NS
            if window[len(window) // 2].time_ns < start_ns:  # Trim in halves, not trade by trade.
                del window[: bisect_left(window, start_ns, key=lambda old: old.time_ns)]

    def _settle(self, due: PricesDue, cause: int) -> SettlementPrices:
        outrights = [o for o in self._outrights.values() if o.instrument.contract == due.contract]
        outrights.sort(key=lambda outright: (outright.instrument.month, outright.instrument.symbol))
        prices = settlement_prices(outrights, self._rules(due.contract), due.time_ns)
        for found in filter(_is_market_price, prices):
            outright = self._outrights[found.instrument]
            if due.kind is PriceKind.DAILY:
                outright.settlement_price = found.price
            if due.sets_reference:
                outright.reference_price = found.price
                outright.traded_price = None
                outright.window = []
        return SettlementPrices(due.time_ns, due.contract, due.kind, due.day, cause, prices)

    def _rules(self, code: str) -> Settlement:
        return parse_venue(self._venue_text).contracts[code].settlement


def _is_market_price(price: SettlementPrice) -> bool:
    """A leg price will do to mark a position, but limits built on it could lock the month out."""
    return price.method is not Method.LEG_TRADE
