"""Price one contract's outrights by the methods that its venue file puts in order.

Each method prices those that it can of the outrights that are still without a price. The rules are
TFX Article 82, and for Osaka the methods that JPX and JSCC publish.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Final

from zaraba.messages.commands import SettlementPrice
from zaraba.messages.snapshots import PriceHistory, SettledDay, WindowTrade
from zaraba.messages.values import Method
from zaraba.rulebook.calendar.months import months_between
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.instruments.ticks import nearest
from zaraba.rulebook.settings.contract import Contract, PriceMethod, Settlement

# A price cites at most this many trades, so that a busy contract's prices fit one record.
_TRADES_NAMED = 1_000
_FROM_TRADES = (Method.AVERAGE, Method.LAST_TRADE)


class Sheet:
    """One contract's prices at one moment, as they are filled in."""

    def __init__(
        self,
        contract: Contract,
        day: SettledDay,
        outrights: Sequence[PriceHistory],
        large: dict[int, Decimal],
    ) -> None:
        """`large` has the prices, by month, of the contract that a mini follows."""
        self.rules, self.time_ns, self.outrights = contract.settlement, day.time_ns, outrights
        self.large = large
        self.prices: dict[str, SettlementPrice] = {}
        self.traded: list[PriceHistory] = []
        # An override replaces a price but keeps its place, so that what followed it still does.
        self.overrides = {p.instrument: p for p in day.prices if p.method is Method.OVERRIDE}
        self._needed = {*day.held, *(found.instrument for found in day.prices)}
        named = [o for o in outrights if o.instrument.month == day.leading_month]
        quarterly = [o for o in outrights if o.instrument.month % 100 % 3 == 0]
        self.central = next(iter(named or quarterly or outrights), None)

    def fill(self, methods: Iterable[PriceMethod]) -> None:
        for name in methods:
            self.apply(METHODS[name])

    def fall_back(self, has_neighbours: bool = True) -> None:
        """Find something for whatever the venue's methods have left."""
        self.apply(last_trade)
        self.apply(previous)
        for outright in self.outrights if has_neighbours else ():
            # One month at a time borrows a price, so that a calendar on it keeps its value.
            if outright.instrument.symbol not in self.prices and self.needs_price(outright):
                self.apply(any_calendar)
                self.apply(nearest_month, [outright])
        self.apply(off_book)

    def apply(self, method: PricingMethod, only: Sequence[PriceHistory] = ()) -> None:
        waiting = [o for o in only or self.outrights if o.instrument.symbol not in self.prices]
        for outright, found in [(o, method(self, o)) for o in waiting]:
            if found is not None:
                self.prices[found.instrument] = self.overrides.get(found.instrument, found)
                self.traded += [outright] * (found.method in _FROM_TRADES)
        self.traded.sort(key=lambda outright: outright.instrument.month)

    def price_of(self, outright: PriceHistory) -> int | None:
        """Return its price so far, or else the one that it will keep."""
        symbol = outright.instrument.symbol
        found = self.prices.get(symbol) or self.overrides.get(symbol)
        return outright.settlement_price if found is None else found.price

    def needs_price(self, outright: PriceHistory) -> bool:
        return bool(outright.leg_trades) or outright.instrument.symbol in self._needed


PricingMethod = Callable[[Sheet, PriceHistory], SettlementPrice | None]


def average(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    return average_of(outright, in_window(outright, sheet.rules, sheet.time_ns))


def last_trade(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    if not outright.window:
        return None
    trade = outright.window[-1]
    return priced(outright, trade.price, Method.LAST_TRADE, [trade.trade_number])


def closing_trade(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    return last_trade(sheet, outright) if in_window(outright, sheet.rules, sheet.time_ns) else None


def central_trade(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    return last_trade(sheet, outright) if outright is sheet.central else None


def spread(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    """Move by as much as the nearest month that its own trades have priced."""
    moved = [other for other in sheet.traded if other.settlement_price is not None]
    return _following(sheet, outright, _nearest(outright, moved), Method.NEAREST_MONTH)


def central_spread(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    central = None if outright is sheet.central else sheet.central
    return _following(sheet, outright, central, Method.SPREAD)


def calendar(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    """Take the central month's price, and the last calendar trade between the two."""
    return None if sheet.central is None else _across(sheet, outright, sheet.central)


def any_calendar(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    others = [o for o in sheet.outrights if o.instrument.symbol in sheet.prices]
    found = filter(None, (_across(sheet, outright, other) for other in others))
    return max(found, key=lambda price: price.trades, default=None)


def large_contract(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    instrument = outright.instrument
    if (price := sheet.large.get(instrument.month)) is None:
        return None
    units = nearest(instrument, int(price.scaleb(instrument.decimals)), 1)
    return priced(outright, units, Method.LARGE_CONTRACT)


def makers_mid(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    mid = outright.mid_price
    return None if mid is None else priced(outright, mid, Method.MAKERS_MID)


def previous(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    price = outright.settlement_price
    return None if price is None else priced(outright, price, Method.REFERENCE)


def nearest_month(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    """Give a month that has positions, but has never had a price, that of its neighbour."""
    others = [o for o in sheet.outrights if o.instrument.symbol in sheet.prices]
    other = _nearest(outright, others)
    if other is None:
        return None
    return priced(outright, sheet.prices[other.instrument.symbol].price, Method.NEAREST_MONTH)


def off_book(sheet: Sheet, outright: PriceHistory) -> SettlementPrice | None:
    """Where nothing else has a price, mark positions at that of the last leg, block or transfer."""
    if not outright.leg_trades:
        return sheet.overrides.get(outright.instrument.symbol)
    return priced(outright, outright.leg_trades[-1].price, Method.LEG_TRADE)


METHODS: Final[dict[str, PricingMethod]] = {
    method.__name__: method
    for method in (
        average, last_trade, closing_trade, central_trade, spread, central_spread, calendar,
        large_contract, makers_mid,
    )
}  # fmt: skip


def priced(
    outright: PriceHistory, price: int, method: Method, trades: list[int] | None = None
) -> SettlementPrice:
    lowest = outright.instrument.minimum_price
    if lowest is not None and method in (Method.NEAREST_MONTH, Method.SPREAD, Method.CALENDAR):
        price = max(price, lowest)
    return SettlementPrice(outright.instrument.symbol, price, method, trades or [], [])


def in_window(outright: PriceHistory, rules: Settlement, time_ns: int) -> list[WindowTrade]:
    return [t for t in outright.window if t.time_ns >= time_ns - rules.window_minutes * MINUTE_NS]


def average_of(outright: PriceHistory, trades: list[WindowTrade]) -> SettlementPrice | None:
    if not trades:
        return None
    value, lots = sum(t.lots * t.price for t in trades), sum(t.lots for t in trades)
    price = nearest(outright.instrument, value, lots)
    numbers = [trade.trade_number for trade in trades[-_TRADES_NAMED:]]
    return SettlementPrice(
        instrument=outright.instrument.symbol,
        price=price,
        method=Method.AVERAGE,
        trades=numbers,
        scenarios=[],
    )


def _nearest(outright: PriceHistory, others: Sequence[PriceHistory]) -> PriceHistory | None:
    """Of two months that are equally near, this is the earlier."""
    month = outright.instrument.month
    return min(others, key=lambda o: abs(months_between(o.instrument.month, month)), default=None)


def _across(sheet: Sheet, outright: PriceHistory, other: PriceHistory) -> SettlementPrice | None:
    near, far = sorted([other, outright], key=lambda o: o.instrument.month)
    trades = [trade for trade in near.spread_trades if trade.far_month == far.instrument.month]
    if not trades or (price := sheet.price_of(other)) is None:
        return None
    price += trades[-1].difference if outright is far else -trades[-1].difference
    price = nearest(outright.instrument, price, 1)
    return priced(outright, price, Method.CALENDAR, [trades[-1].trade_number])


def _following(
    sheet: Sheet, outright: PriceHistory, leader: PriceHistory | None, method: Method
) -> SettlementPrice | None:
    if leader is None or leader.settlement_price is None or outright.settlement_price is None:
        return None
    move = (sheet.price_of(leader) or 0) - leader.settlement_price
    return priced(
        outright, nearest(outright.instrument, outright.settlement_price + move, 1), method
    )
