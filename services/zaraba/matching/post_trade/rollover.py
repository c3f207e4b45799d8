"""End a rolling contract's day, with swap points and the market makers' position adjustment."""

from __future__ import annotations

from collections import Counter
from datetime import date

from zaraba.books.book import BUY, SELL, sign_of
from zaraba.matching.post_trade.positions import publish_moves
from zaraba.matching.receipts import Done, done
from zaraba.matching.sessions.listing import find_market
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import LoadSwap, SettlementPrice
from zaraba.messages.events import Fill, SwapLoaded
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import Account, MoveKind, NoticeState, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import member_of
from zaraba.rulebook.money import check_amount
from zaraba.rulebook.numbers import apportion


def load_swap(shard: Shard, command: LoadSwap) -> Done:
    market = find_market(shard, command.contract)
    contract, day = market.contract, command.day or market.trading_day
    if not contract.rolling:
        raise Refusal(Reason.UNSUPPORTED, f"{market.code} has months, and so no swap points.")
    if day not in shard.rulebook.business_days(contract):
        raise Refusal(Reason.INVALID, f"{day} is no trading day of {market.code}.")
    check_amount(command.amount)
    shard.events.append(
        SwapLoaded(time_ns=shard.time_ns, contract=market.code, day=day, amount=command.amount)
    )
    return done(
        f"A long lot of {market.code} earns {command.amount} {contract.currency} on {day}.",
        instrument=market.code,
        amount=command.amount,
        currency=contract.currency,
        date=day,
    )


def count_makers(shard: Shard, market: ContractState) -> None:
    """Add the trades of the trading day that is ending to the market makers' positions.

    Only lots that a member traded as a market maker, and did not give up, are counted.
    """
    given_up: Counter[tuple[int, int]] = Counter()
    for notice in shard.give_ups.notices:
        if notice.state is NoticeState.ACCEPTED:
            given_up[notice.trade_number, notice.order_number] += notice.lots
    for deal in shard.open_trades.by_number.values():
        for fill in deal.fills if deal.maker and deal.trading_day == market.trading_day else ():
            if fill.order_number == deal.maker and contract_code(fill.instrument) == market.code:
                key = fill.instrument, member_of(fill.trader)
                lots = sign_of(fill.side) * (fill.lots - given_up[deal.trade_number, deal.maker])
                shard.positions.maker_lots[key] = shard.positions.maker_lots.get(key, 0) + lots


def uncount_maker(shard: Shard, deal: Deal, fill: Fill, lots: int) -> None:
    """Take back lots that a market maker loses after its day has been counted."""
    is_counted = deal.trading_day < shard.markets[contract_code(fill.instrument)].trading_day
    if shard.version >= 2 and is_counted and fill.order_number == deal.maker:
        key, counted = (fill.instrument, member_of(fill.trader)), shard.positions.maker_lots
        counted[key] = counted.get(key, 0) - sign_of(fill.side) * lots


def adjust_positions(shard: Shard, found: SettlementPrice, day: date) -> None:
    """Close market makers' long positions against their short ones (TFX FX Article 6).

    The smaller side closes in full, and the larger side pro rata.
    """
    symbol = found.instrument
    nets = [(member, net) for (s, member), net in shard.positions.maker_lots.items() if s == symbol]
    sides = {
        sign: sorted((-abs(net), member) for member, net in nets if net * sign > 0)
        for sign in (BUY, SELL)
    }
    lots = min(-sum(size for size, _ in side) for side in sides.values())
    lines = []
    for sign, side in sides.items() if lots else ():
        shares = apportion(lots, [-size for size, _ in side])
        for (_, member), share in zip(side, shares, strict=True):
            if share:
                shard.positions.maker_lots[symbol, member] -= sign * share
                long, short = (-share, 0) if sign == BUY else (0, -share)
                lines.append(
                    shard.positions.change(member, Account.HOUSE, symbol, long, short, found.price)
                )
    publish_moves(shard, MoveKind.ADJUSTMENT, day, lines)
