"""Pass fills from the member that traded them to a carrier (TFX Articles 20-10 to 20-16).

An offer of fills is called a notice. The other side of a block trade moves in the same way.
"""

from __future__ import annotations

from zaraba.books.book import sign_of
from zaraba.matching.orders.validation import check_qualified
from zaraba.matching.post_trade.positions import move, outright_fills
from zaraba.matching.risk.reduce_only import check_exposure
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import AnswerNotice, GiveUp, RegisterGiveUp
from zaraba.messages.events import Fill, Notice, NoticeChanged, PositionsMoved
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import (
    Account,
    MoveKind,
    NoticeKind,
    NoticeState,
    Reason,
    TradeKind,
)
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import member_of


def register_agreement(shard: Shard, command: RegisterGiveUp) -> str:
    if command.member == command.carrier:
        raise Refusal(Reason.INVALID, "A member cannot give up to itself. Name another.")
    shard.give_ups.agreements.add((command.member, command.carrier))
    return f"{command.member} may give up to {command.carrier}."


def check_agreement(shard: Shard, member: str, carrier: str) -> None:
    if (member, carrier) not in shard.give_ups.agreements:
        cause = f"{member} has no give-up agreement with {quoted(carrier)}. Register one first."
        raise Refusal(Reason.NOT_PERMITTED, cause)


def give_up(shard: Shard, command: GiveUp) -> str:
    check_agreement(shard, member_of(command.trader), command.carrier)
    offered: dict[tuple[int, int], int] = {}
    for notice in shard.give_ups.notices:
        key = notice.trade_number, notice.order_number
        offered[key] = offered.get(key, 0) + notice.lots
    own = [
        (
            deal.trade_number,
            fill,
            fill.lots - offered.get((deal.trade_number, fill.order_number), 0),
        )
        for deal in shard.open_trades.by_number.values()
        for fill in deal.fills
        if fill.order_id == command.order_id
        and _is_named(fill.trader, command.trader)
        and not fill.is_leg
        # A block's second fill is the side that its applicant holds for the counterparty.
        if not (deal.kind is TradeKind.BLOCK and fill.order_number != deal.fills[0].order_number)
    ]
    # An id can be used again on a later trading day, and then names the later order.
    newest = max([fill.order_number for _, fill, _ in own], default=0)
    own = [found for found in own if found[1].order_number == newest]
    if not own and _has_taken_up(shard, member_of(command.trader), command.order_id):
        raise Refusal(Reason.NOT_PERMITTED, "A trade that was taken up cannot be given up again.")
    if not own:
        cause = (
            f"{command.trader} has no fill of {quoted(command.order_id)} that can still be "
            "given up."
        )
        raise Refusal(
            Reason.UNKNOWN_ORDER,
            f"{cause} A trade can be, once, until the market closes on its trading day.",
        )
    free = sum([lots for _, _, lots in own])
    if free == 0:
        raise Refusal(
            Reason.NOT_PERMITTED,
            f"The fills of {quoted(command.order_id)} have been given up already.",
        )
    wanted = free if command.lots is None else command.lots
    if not 0 < wanted <= free:
        raise Refusal(Reason.QUANTITY, f"From 1 to {free} lots of that order can be given up.")
    left = wanted
    for number, fill, lots in own:
        if min(lots, left):
            offer(shard, NoticeKind.GIVE_UP, number, fill, min(lots, left), command.carrier)
            left -= min(lots, left)
    return f"{wanted} lots are offered to {command.carrier}."


def offer(
    shard: Shard, kind: NoticeKind, trade_number: int, fill: Fill, lots: int, carrier: str
) -> None:
    notice = Notice(
        kind=kind,
        state=NoticeState.PENDING,
        trade_number=trade_number,
        order_number=fill.order_number,
        trader=fill.trader,
        order_id=fill.order_id,
        carrier=carrier,
        instrument=fill.instrument,
        side=fill.side,
        lots=lots,
        price=fill.price,
        account=fill.account,
        trading_day=shard.open_trades.by_number[trade_number].trading_day,
    )
    shard.give_ups.notices.append(notice)
    shard.events.append(NoticeChanged(time_ns=shard.time_ns, notice=notice))


def answer(shard: Shard, command: AnswerNotice) -> str:
    carrier = member_of(command.trader)
    notices = [
        notice
        for notice in pending(shard)
        if (notice.carrier, notice.order_id) == (carrier, command.order_id)
        and _is_named(notice.trader, command.sender)
    ]
    if not notices:
        cause = (
            f"{carrier} has no open notice {quoted(command.order_id)} from "
            f"{quoted(command.sender)}."
        )
        raise Refusal(Reason.UNKNOWN_ORDER, f"{cause} It may have been answered, or have lapsed.")
    if command.accepts:
        _check_room(shard, carrier, notices)
    for notice in notices:
        if command.accepts:
            _take_up(shard, notice, command.account)
        else:
            conclude(shard, notice, NoticeState.DECLINED, notice.account)
    return (
        f"{sum([notice.lots for notice in notices])} lots are "
        f"{'taken up' if command.accepts else 'declined'}."
    )


def pending(shard: Shard) -> list[Notice]:
    return [notice for notice in shard.give_ups.notices if notice.state is NoticeState.PENDING]


def conclude(shard: Shard, old: Notice, state: NoticeState, account: Account) -> None:
    """End a pending notice as accepted, declined or lapsed.

    An accepted notice is kept, so that its lots cannot be given up again.
    """
    new = Notice(
        kind=old.kind,
        state=state,
        trade_number=old.trade_number,
        order_number=old.order_number,
        trader=old.trader,
        order_id=old.order_id,
        carrier=old.carrier,
        instrument=old.instrument,
        side=old.side,
        lots=old.lots,
        price=old.price,
        account=account,
        trading_day=old.trading_day,
    )
    shard.give_ups.notices = [notice for notice in shard.give_ups.notices if notice is not old]
    if state is NoticeState.ACCEPTED:
        shard.give_ups.notices.append(new)
    shard.events.append(NoticeChanged(time_ns=shard.time_ns, notice=new))


def leg_lots(deal: Deal, fill: Fill, notice: Notice) -> int:
    """Return the lots of one fill that a notice covers.

    A notice counts a strategy's lots, and a leg may have several lots for each of those.
    """
    whole = next(f for f in deal.fills if f.order_number == fill.order_number and not f.is_leg)
    return notice.lots * fill.lots // whole.lots


def _take_up(shard: Shard, notice: Notice, account: Account) -> None:
    deal = shard.open_trades.by_number[notice.trade_number]
    lines = []
    for fill in outright_fills(deal, notice.order_number):
        lots = leg_lots(deal, fill, notice)
        lines.append(move(shard, fill, member_of(fill.trader), fill.account, -lots))
        lines.append(move(shard, fill, notice.carrier, account, lots))
    conclude(shard, notice, NoticeState.ACCEPTED, account)
    kind = MoveKind.BLOCK_TAKE_UP if notice.kind is NoticeKind.BLOCK else MoveKind.GIVE_UP
    shard.events.append(
        PositionsMoved(
            time_ns=shard.time_ns,
            kind=kind,
            trading_day=deal.trading_day,
            trade_number=deal.trade_number,
            lines=lines,
        )
    )


def _has_taken_up(shard: Shard, member: str, order_id: str) -> bool:
    return any(
        (notice.carrier, notice.order_id, notice.state) == (member, order_id, NoticeState.ACCEPTED)
        for notice in shard.give_ups.notices
    )


def _check_room(shard: Shard, carrier: str, notices: list[Notice]) -> None:
    """Refuse a take-up that the carrier could not have traded itself.

    It must be qualified for the contract, and must not grow a position that it may only reduce.
    """
    totals: dict[tuple[str, int], int] = {}
    for notice in notices:
        deal = shard.open_trades.by_number[notice.trade_number]
        for fill in outright_fills(deal, notice.order_number):
            key = fill.instrument, sign_of(fill.side)
            totals[key] = totals.get(key, 0) + leg_lots(deal, fill, notice)
    for (symbol, sign), lots in totals.items():
        book = shard.books.by_symbol.get(symbol)
        if book is not None:
            check_qualified(shard.market_of(book), carrier)
            check_exposure(shard, shard.market_of(book), carrier, book, sign, lots, None)


def _is_named(trader: str, name: str) -> bool:
    return name in (trader, member_of(trader))
