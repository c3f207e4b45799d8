"""Remember each outright's recent trades and prices, from which its settlement price is made."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from typing import Final

from zaraba.books.mirror import Mirror
from zaraba.messages import events as e
from zaraba.messages.snapshots import PriceHistory, SpreadTrade, WindowTrade
from zaraba.messages.values import InstrumentKind, MoveKind, Phase, PriceKind, Side, TradeKind
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.instruments.definitions import month_code
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import Venue

# This many older trades are kept, so that one can serve as the last price if later ones are
# invalidated.
_SPARE_TRADES: Final = 100
# Quotes that are further apart than both of these say nothing of an option's price.
_FIRM_TICKS: Final = 10
_FIRM_PERCENT: Final = 20


class History:
    def __init__(self) -> None:
        self.version = 1
        self.venue_text = ""
        self.outrights: dict[str, PriceHistory] = {}
        self.bases: dict[str, int] = {}  # By contract.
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

    def of(self, code: str) -> list[PriceHistory]:
        """Return a contract's outrights, from near to far."""
        found = [o for o in self.outrights.values() if o.instrument.contract == code]
        found.sort(key=lambda outright: (outright.instrument.month, outright.instrument.symbol))
        return found

    def drop_delisted(self, code: str, held: list[str]) -> None:
        """A future stays for as long as a mini or an option of its month needs its price."""
        contracts, needed = self.venue.contracts, set(held)
        for other in self.outrights.values():
            one = other.instrument
            is_dependent = (
                one.contract != code and contracts[one.contract].rank > contracts[code].rank
            )
            if is_dependent and other.final_price is None:
                needed |= {one.underlying, f"{code}-{month_code(one.month)}"}
        for outright in self.of(code):
            if outright.is_delisted and outright.instrument.symbol not in needed:
                del self.outrights[outright.instrument.symbol]

    def firm_mid(self, symbol: str) -> int | None:
        book = self.mirror.books.by_symbol.get(symbol)
        if book is None or book.phase is Phase.PRE_OPEN:  # Nobody could trade on those quotes.
            return None
        bid, offer = book.bids.best(), book.offers.best()
        if bid is None or offer is None:
            return None
        mid = (bid.price + offer.price) // 2
        widest = max(_FIRM_TICKS * tick_at(book.instrument, mid), mid * _FIRM_PERCENT // 100)
        return mid if 0 <= offer.price - bid.price <= widest else None

    def mid_quote(self, symbol: str) -> float | None:
        book = self.mirror.books.by_symbol[symbol]
        bid, offer = book.bids.best(), book.offers.best()
        return (bid.price + offer.price) / 2 if bid and offer else None

    def _note_news(self, event: e.Event) -> None:
        if isinstance(event, e.ReferenceSet) and event.by_operator:
            outright = self.outrights[event.instrument]
            outright.reference_price = outright.settlement_price = event.price
            outright.basis_cause = 0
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
        elif isinstance(event, e.InstrumentDelisted) and event.instrument in self.outrights:
            self.outrights[event.instrument].is_delisted = True
            if self.version < 2:
                del self.outrights[event.instrument]
        elif isinstance(event, e.PhaseChanged) and event.phase is Phase.EXPIRED:
            for symbol in self.outrights.keys() & event.instruments:
                self.outrights[symbol].expired = True
        elif isinstance(event, e.PricesSettled) and event.kind is PriceKind.FINAL:
            for final in (p for p in event.prices if p.instrument in self.outrights):
                self.outrights[final.instrument].final_price = final.price
        else:
            self._note_change(event)

    def _note_change(self, event: e.Event) -> None:
        if isinstance(event, e.TradeInvalidated):
            for symbol in self.outrights.keys() & {fill.instrument for fill in event.fills}:
                forget(self.outrights[symbol], event)
        elif isinstance(event, e.RulebookLoaded):
            self.venue_text = event.venue
        elif isinstance(event, e.BaseSet):
            self.bases[event.contract] = event.price
        elif isinstance(event, e.VersionSwitched):
            self.version = event.version
        elif isinstance(event, e.PositionsMoved) and self.version >= 2:
            for line in event.lines if event.kind in (MoveKind.LINK, MoveKind.EXERCISE) else []:
                if line.price and line.instrument in self.outrights:
                    _note_off_book(self.outrights[line.instrument], 0, event.time_ns, line.price)

    def _note_trade(self, trade: e.Traded) -> None:
        kind = trade.kind
        if kind is TradeKind.BLOCK or kind is TradeKind.CORRECTION:
            if self.version < 2:
                return
        elif kind is not TradeKind.OUTRIGHT and self.version >= 2:
            self._note_calendar(trade)
        for fill in trade.fills:
            outright = self.outrights.get(fill.instrument)
            if outright is None or fill.side is Side.SELL:
                continue
            if kind is not TradeKind.OUTRIGHT or self._is_with_itself(outright, trade):
                _note_off_book(outright, trade.trade_number, trade.time_ns, fill.price, fill.lots)
                continue
            outright.traded_price = fill.price
            window = outright.window
            window.append(WindowTrade(trade.trade_number, trade.time_ns, fill.price, fill.lots))
            if outright.instrument.kind is InstrumentKind.OPTION and self.version >= 2:
                window[-1].underlying = self._underlying_price(outright.instrument)
            minutes = self.venue.contracts[outright.instrument.contract].settlement.window_minutes
            start_ns = trade.time_ns - minutes * MINUTE_NS
            # Trimming only when half the list is stale is cheaper than trimming for each trade.
            if len(window) > 2 * _SPARE_TRADES and window[len(window) // 2].time_ns < start_ns:
                stale = bisect_left(window, start_ns, key=lambda old: old.time_ns)
                del window[: max(0, stale - _SPARE_TRADES)]

    def _underlying_price(self, series: e.Instrument) -> int | None:
        future = self.outrights.get(series.underlying)
        if future is None:
            return self.bases.get(series.contract)
        return future.settlement_price if future.traded_price is None else future.traded_price

    def _is_with_itself(self, outright: PriceHistory, trade: e.Traded) -> bool:
        """Most series are so thin that one member's trade with itself would set their margin."""
        if outright.instrument.kind is not InstrumentKind.OPTION or self.version < 2:
            return False
        return member_of(trade.fills[0].trader) == member_of(trade.fills[1].trader)

    def _note_calendar(self, trade: e.Traded) -> None:
        for fill in trade.fills:
            if ":calendar:" not in fill.instrument:
                continue
            legs = [f for f in trade.fills if f.is_leg and f.order_number == fill.order_number]
            legs.sort(key=lambda leg: self.outrights[leg.instrument].instrument.month)
            near = self.outrights[legs[0].instrument]
            far_month = self.outrights[legs[-1].instrument].instrument.month
            kept = near.spread_trades
            kept.append(SpreadTrade(trade.trade_number, far_month, legs[-1].price - legs[0].price))
            if len(kept) % _SPARE_TRADES == 0:
                same = [old for old in kept if old.far_month == far_month][-_SPARE_TRADES:]
                near.spread_trades = [old for old in kept if old.far_month != far_month] + same
            return


def _note_off_book(
    outright: PriceHistory, number: int, time_ns: int, price: int, lots: int = 0
) -> None:
    """Such a price is the last resort, so an outright with a reference price never needs it."""
    if outright.reference_price is None:
        outright.leg_trades.append(WindowTrade(number, time_ns, price, lots))
        del outright.leg_trades[:-_SPARE_TRADES]


def forget(outright: PriceHistory, gone: e.TradeInvalidated) -> bool:
    """Remove an invalidated trade from an outright's history, and return whether it was there."""
    window = [trade for trade in outright.window if trade.trade_number != gone.trade_number]
    legs = [trade for trade in outright.leg_trades if trade.trade_number != gone.trade_number]
    spreads = [trade for trade in outright.spread_trades if trade.trade_number != gone.trade_number]
    before = len(outright.window) + len(outright.leg_trades) + len(outright.spread_trades)
    if len(window) < len(outright.window):
        outright.traded_price = window[-1].price if window else None
    outright.window, outright.leg_trades, outright.spread_trades = window, legs, spreads
    return len(window) + len(legs) + len(spreads) < before


def copy_of(o: PriceHistory) -> PriceHistory:
    return PriceHistory(
        instrument=o.instrument,
        reference_price=o.reference_price,
        settlement_price=o.settlement_price,
        traded_price=o.traded_price,
        window=list(o.window),
        leg_trades=list(o.leg_trades),
        volatility=o.volatility,
        final_price=o.final_price,
        expired=o.expired,
        basis_cause=o.basis_cause,
        spread_trades=list(o.spread_trades),
    )
