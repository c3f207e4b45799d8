"""A trade as the public sees it: one anonymous print for each instrument that it touched."""

from __future__ import annotations

from typing import NamedTuple

from zaraba.messages.events import Traded
from zaraba.messages.values import Liquidity, TradeKind
from zaraba.rulebook.instruments import is_strategy


class Print(NamedTuple):
    instrument: str
    lots: int
    price: int
    kind: str


def prints_of(trade: Traded) -> list[Print]:
    first_fills = {}
    for fill in trade.fills:
        if fill.instrument not in first_fills:
            first_fills[fill.instrument] = fill
    kind = "implied" if trade.kind is TradeKind.IMPLIED else "leg"
    if trade.kind is TradeKind.OUTRIGHT:
        kind = "auction" if trade.fills[0].liquidity is Liquidity.AUCTION else "outright"
    return [
        Print(symbol, fill.lots, fill.price, "strategy" if is_strategy(symbol) else kind)
        for symbol, fill in first_fills.items()
    ]
