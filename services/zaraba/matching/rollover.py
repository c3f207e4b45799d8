"""A rolling contract's end of day: swap points, and the makers' position adjustment."""

from __future__ import annotations

from datetime import date

from zaraba.matching.listing import find_market
from zaraba.matching.positions import emit
from zaraba.matching.state import Market, Shard
from zaraba.messages.commands import LoadSwap, SettlementPrice
from zaraba.messages.events import SwapLoaded
from zaraba.messages.values import Account, MoveKind, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.money import check_amount
from zaraba.rulebook.numbers import apportion


def load_swap(shard: Shard, command: LoadSwap) -> str:
    market = find_market(shard, command.contract)
    contract, day = market.contract, command.day or market.trading_day
    if not contract.rolling:
        raise Refusal(Reason.UNSUPPORTED, f"{market.code} has months, and so no swap points.")
    if day not in shard.rulebook.business_days(contract):
        raise Refusal(Reason.INVALID, f"{day} is no trading day of {market.code}.")
    check_amount(command.amount)
    shard.events.append(SwapLoaded(shard.time_ns, market.code, day, command.amount))
    return f"A long lot of {market.code} earns {command.amount} {contract.currency} on {day}."


def adjust_positions(shard: Shard, market: Market, found: SettlementPrice, day: date) -> None:
    """The makers on the smaller side close out against the others, pro rata (TFX FX Article 6)."""
    register, symbol = shard.register, found.instrument
    holdings = [register.holding(member, Account.HOUSE, symbol) for member in market.makers]
    longs = sorted((h.short - h.long, h.member) for h in holdings if h.long > h.short)
    shorts = sorted((h.long - h.short, h.member) for h in holdings if h.long < h.short)
    lots = min(-sum(net for net, _ in side) for side in (longs, shorts))
    lines = []
    for side in (longs, shorts) if lots else ():
        for (_, member), share in zip(
            side, apportion(lots, [-net for net, _ in side]), strict=True
        ):
            change = (-share, 0) if side is longs else (0, -share)
            if share:
                lines.append(register.change(member, Account.HOUSE, symbol, *change, found.price))
    emit(shard, MoveKind.ADJUSTMENT, day, lines)
