"""Remember each outright's recent trades and prices, from which its settlement price is made."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import Final

from zaraba.books.mirror import Mirror
from zaraba.messages import events as e
from zaraba.messages.snapshots import PriceHistory, WindowTrade
from zaraba.messages.values import Phase, PriceKind, Side, TradeKind
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import Venue

# This many older trades are kept, so that one can serve as the last price if later ones are
# invalidated.
_SPARE_TRADES: Final = 100


class History:
    def __init__(self) -> None:
        self.venue_text = ""
        self.outrights: dict[str, PriceHistory] = {}
        self.mirror = Mirror()

    @property
    def venue(self) -> Venue:
        return parse_venue(self.venue_text)

    def follow(self, events: list[e.Event], sequence: int) -> Iterator[tuple[int, e.Event]]:
        """Apply a shard's events, and yield the rarer ones with their sequence numbers.

        Trades, and orders that are accepted, revised or cancelled, are applied but not yielded.
        """
        for event in events:
            self.mirror.apply(event)
            if isinstance(event, e.Traded):
                self._note_trade(event)
            elif not isinstance(event, (e.OrderAccepted, e.OrderRevised, e.OrderCancelled)):
                self._note_news(event)
                yield sequence, event
            sequence += 1

    def mid_quote(self, symbol: str) -> float | None:
        book = self.mirror.books.by_symbol[symbol]
        bid, offer = book.bids.best(), book.offers.best()
        return (bid.price + offer.price) / 2 if bid and offer else None

    def _note_news(self, event: e.Event) -> None:
        if isinstance(event, e.ReferenceSet) and event.by_operator:
            outright = self.outrights[event.instrument]
            outright.reference_price = outright.settlement_price = event.price
        elif isinstance(event, e.InstrumentListed) and not event.instrument.legs:
            blank = PriceHistory(
                instrument=event.instrument,
                reference_price=None,
                settlement_price=None,
                traded_price=None,
                window=[],
                leg_trades=[],
                volatility=None,
                final_price=None,
                expired=False,
            )
            self.outrights.setdefault(event.instrument.symbol, blank).instrument = event.instrument
        elif isinstance(event, e.InstrumentDelisted):
            self.outrights.pop(event.instrument, None)
        elif isinstance(event, e.PhaseChanged) and event.phase is Phase.EXPIRED:
            for symbol in self.outrights.keys() & event.instruments:
                self.outrights[symbol].expired = True
        elif isinstance(event, e.PricesSettled) and event.kind is PriceKind.FINAL:
            for final in (p for p in event.prices if p.instrument in self.outrights):
                self.outrights[final.instrument].final_price = final.price
        elif isinstance(event, e.TradeInvalidated):
            for symbol in self.outrights.keys() & {fill.instrument for fill in event.fills}:
                forget(self.outrights[symbol], event)
        elif isinstance(event, e.RulebookLoaded):
            self.venue_text = event.venue

    def _note_trade(self, trade: e.Traded) -> None:
        if trade.kind in (TradeKind.BLOCK, TradeKind.CORRECTION):
            return
        for fill in trade.fills:
            outright = self.outrights.get(fill.instrument)
            if outright is None or fill.side is Side.SELL:
                continue
            if trade.kind is not TradeKind.OUTRIGHT:
                # Leg prices are the last resort, so a month with a reference price never needs
                # them.
                if outright.reference_price is None:
                    legs = outright.leg_trades
                    legs.append(
                        WindowTrade(trade.trade_number, trade.time_ns, fill.price, fill.lots)
                    )
                    del legs[:-_SPARE_TRADES]
                continue
            outright.traded_price = fill.price
            window = outright.window
            window.append(WindowTrade(trade.trade_number, trade.time_ns, fill.price, fill.lots))
            minutes = self.venue.contracts[outright.instrument.contract].settlement.window_minutes
            start_ns = trade.time_ns - minutes * MINUTE_NS
            # Trimming only when half the list is stale is cheaper than trimming for each trade.
            if len(window) > 2 * _SPARE_TRADES and window[len(window) // 2].time_ns < start_ns:
                stale = bisect_left(window, start_ns, key=lambda old: old.time_ns)
                del window[: max(0, stale - _SPARE_TRADES)]


def forget(outright: PriceHistory, gone: e.TradeInvalidated) -> bool:
    """Remove an invalidated trade from an outright's history, and return whether it was there."""
    window = [trade for trade in outright.window if trade.trade_number != gone.trade_number]
    legs = [trade for trade in outright.leg_trades if trade.trade_number != gone.trade_number]
    marked = len(window) < len(outright.window) or len(legs) < len(outright.leg_trades)
    if len(window) < len(outright.window):
        outright.traded_price = window[-1].price if window else None
    outright.window, outright.leg_trades = window, legs
    return marked
