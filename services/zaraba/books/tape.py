"""Turn a trade into what the public sees: one anonymous print for each instrument in it."""

from __future__ import annotations

from zaraba.messages.events import DayFigures, Fill
from zaraba.messages.values import Liquidity, Side, TradeKind
from zaraba.rulebook.instruments.definitions import is_strategy


class Print:
    def __init__(self, instrument: str, lots: int, price: int, kind: str) -> None:
        self.instrument = instrument
        self.lots = lots
        self.price = price
        self.kind = kind


def prints_of(trade_kind: TradeKind, fills: list[Fill]) -> list[Print]:
    # A correction is not published (TFX Article 13), and link positions were traded elsewhere.
    if trade_kind is TradeKind.CORRECTION or trade_kind is TradeKind.LINK:
        return []
    prices: dict[str, int] = {}
    lots: dict[tuple[str, Side], int] = {}
    for fill in fills:
        prices.setdefault(fill.instrument, fill.price)
        lots[fill.instrument, fill.side] = lots.get((fill.instrument, fill.side), 0) + fill.lots
    kind = "leg" if trade_kind is TradeKind.STRATEGY else trade_kind.value
    if trade_kind is TradeKind.OUTRIGHT:
        kind = "auction" if fills[0].liquidity is Liquidity.AUCTION else "outright"
    return [
        Print(
            symbol,
            max(lots.get((symbol, Side.BUY), 0), lots.get((symbol, Side.SELL), 0)),
            price,
            "strategy" if is_strategy(symbol) and kind != "block" else kind,
        )
        for symbol, price in prices.items()
    ]


def no_figures(symbol: str) -> DayFigures:
    return DayFigures(instrument=symbol, first=None, high=None, low=None, last=None, lots=0)


def add_print(day: DayFigures, printed: Print) -> None:
    """Add a print to the day's volume, and to its first, high, low and last prices."""
    day.lots += printed.lots
    # The prices of these kinds were assigned or agreed, not found in the market.
    if printed.kind not in ("leg", "block", "cabinet"):
        price = printed.price
        day.first = price if day.first is None else day.first
        day.high = price if day.high is None else max(day.high, price)
        day.low = price if day.low is None else min(day.low, price)
        day.last = price
