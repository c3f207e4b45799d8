"""End a rolling contract's day, with swap points and the market makers' position adjustment."""

from __future__ import annotations

from collections import Counter
from datetime import date

from zaraba.books.book import BUY, SELL, sign_of
from zaraba.matching.post_trade.corrections import Correction
from zaraba.matching.post_trade.positions import publish_moves
from zaraba.matching.receipts import Done, done
from zaraba.matching.sessions.listing import find_market
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import LoadSwap, SettlementPrice
from zaraba.messages.events import Fill, Line, SwapLoaded
from zaraba.messages.snapshots import Adjustment, Deal, Holding
from zaraba.messages.values import Account, MoveKind, NoticeState, Reason
from zaraba.rulebook.accounts import owner_of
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


def uncount_maker(shard: Shard, deal: Deal, fill: Fill, lots: int, correction: Correction) -> None:
    """Take back lots that a maker loses after its day was counted, and adjust that day again."""
    symbol, member = fill.instrument, member_of(fill.trader)
    is_counted = deal.trading_day < shard.markets[contract_code(symbol)].trading_day
    if shard.version < 2 or not is_counted or fill.order_number != deal.maker:
        return
    counted, lost = shard.positions.maker_lots, sign_of(fill.side) * lots
    counted[symbol, member] = counted.get((symbol, member), 0) - lost
    made = shard.positions.adjustments.get(symbol)
    if made is None or made.day < deal.trading_day:
        return
    before, nets = _lines(made), Counter({h.member: h.long - h.short for h in made.holdings})
    nets[member] -= lost
    made.holdings = _holdings(symbol, nets)
    for sign, lines in ((-1, before), (1, _lines(made))):
        for line in lines:
            counted[symbol, line.member] += sign * (line.long - line.short)
            correction.note(made.day, MoveKind.ADJUSTMENT, line, sign)


def adjust_positions(shard: Shard, found: SettlementPrice, day: date) -> None:
    """Close market makers' long positions against their short ones (TFX FX Article 6)."""
    symbol, positions = found.instrument, shard.positions
    nets = {member: net for (s, member), net in positions.maker_lots.items() if s == symbol}
    adjustment, lines = Adjustment(symbol, day, found.price, _holdings(symbol, nets)), []
    if nets and shard.version >= 2:
        positions.adjustments[symbol] = adjustment
    for line in _lines(adjustment):
        positions.maker_lots[symbol, line.member] += line.long - line.short
        lines.append(positions.change(owner_of(line), symbol, line.long, line.short, line.price))
    publish_moves(shard, MoveKind.ADJUSTMENT, day, lines)


def reprice_adjustment(shard: Shard, found: SettlementPrice, day: date) -> None:
    """Clearing reprices the lines that it has. Any further ones must match them."""
    made = shard.positions.adjustments.get(found.instrument)
    if made is not None and made.day == day:
        made.price = found.price


def _holdings(symbol: str, nets: dict[str, int]) -> list[Holding]:
    return [
        Holding(member, Account.HOUSE, symbol, max(0, net), max(0, -net))
        for member, net in sorted(nets.items())
    ]


def _lines(adjustment: Adjustment) -> list[Line]:
    """The smaller side closes in full, and the larger side pro rata."""
    nets = [(held.member, held.long - held.short) for held in adjustment.holdings]
    sides = {
        sign: sorted((-abs(net), member) for member, net in nets if net * sign > 0)
        for sign in (BUY, SELL)
    }
    lots = min(-sum(size for size, _ in side) for side in sides.values())
    symbol, price, lines = adjustment.instrument, adjustment.price, []
    for sign, side in sides.items() if lots else ():
        shares = apportion(lots, [-size for size, _ in side])
        for (_, member), share in zip(side, shares, strict=True):
            if share:
                long, short = (-share, 0) if sign == BUY else (0, -share)
                lines.append(Line(member, Account.HOUSE, symbol, long, short, price, 0))
    return lines
