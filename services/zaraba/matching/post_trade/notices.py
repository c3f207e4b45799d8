"""Offer fills to another member, and say who holds them.

An offer of fills is called a notice. A give-up is one, and so is the other side of a block trade.
"""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    AnswerNotice,
    GiveUp,
    RegisterGiveUp,
)
from zaraba.messages.events import (
    Fill,
    Notice,
    NoticeChanged,
)
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import (
    Account,
    NoticeKind,
    NoticeState,
    Reason,
    TradeKind,
)
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import (
    contract_code,
)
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


class Holder(NamedTuple):
    trader: str  # It is a member's code where no one trader is known.
    account: Account
    customer: str


def offer(
    shard: Shard,
    kind: NoticeKind,
    trade_number: int,
    fill: Fill,
    lots: int,
    carrier: str,
    holder: Holder | None = None,
) -> None:
    holder = holder or Holder(fill.trader, fill.account, fill.customer)
    notice = Notice(
        kind=kind,
        state=NoticeState.PENDING,
        trade_number=trade_number,
        order_number=fill.order_number,
        trader=holder.trader,
        order_id=fill.order_id,
        carrier=carrier,
        instrument=fill.instrument,
        side=fill.side,
        lots=lots,
        price=fill.price,
        account=holder.account,
        trading_day=shard.open_trades.by_number[trade_number].trading_day,
        customer=holder.customer,
    )
    shard.give_ups.notices.append(notice)
    shard.events.append(NoticeChanged(time_ns=shard.time_ns, notice=notice))


def pending(shard: Shard) -> list[Notice]:
    return [notice for notice in shard.give_ups.notices if notice.state is NoticeState.PENDING]


def conclude(
    shard: Shard, ended: list[Notice], state: NoticeState, taker: Owner | None = None
) -> None:
    """End pending notices as accepted, declined or lapsed.

    An accepted notice is kept, so that its lots cannot be given up again.
    """
    if gone := {id(old) for old in ended}:
        shard.give_ups.notices = [n for n in shard.give_ups.notices if id(n) not in gone]
    for old in ended:
        new = copy(old)  # The old record is part of an event, which must not change.
        new.state = state
        if taker is not None:
            new.account, new.carrier_customer = taker.account, taker.customer
        if state is NoticeState.ACCEPTED:
            shard.give_ups.notices.append(new)
        shard.events.append(NoticeChanged(time_ns=shard.time_ns, notice=new))


def leg_lots(deal: Deal, fill: Fill, notice: Notice) -> int:
    """Return the lots of one fill that a notice covers.

    A notice counts a strategy's lots, and a leg may have several lots for each of those.
    """
    whole = next(f for f in deal.fills if f.order_number == fill.order_number and not f.is_leg)
    return notice.lots * fill.lots // whole.lots


def accepted(shard: Shard, deal: Deal, kind: NoticeKind) -> list[Notice]:
    return [
        notice
        for notice in shard.give_ups.notices
        if notice.trade_number == deal.trade_number
        and notice.kind is kind
        and notice.state is NoticeState.ACCEPTED
    ]


def executor(shard: Shard, deal: Deal, fill: Fill) -> Holder:
    """Return who traded a fill. A block's counterparty did, once it confirms (Article 20-7.2)."""
    for notice in accepted(shard, deal, NoticeKind.BLOCK) if deal.kind is TradeKind.BLOCK else ():
        if notice.order_number == fill.order_number:
            return Holder(notice.carrier, notice.account, notice.carrier_customer)
    return Holder(fill.trader, fill.account, fill.customer)


def fits(command: GiveUp | AnswerNotice, trade_number: int, found: Fill | Notice) -> bool:
    """Say whether a fill or a notice is among those that a command names."""
    return (
        (found.order_id == command.order_id or (not command.order_id and command.trade_number != 0))
        and command.trade_number in (0, trade_number)
        and command.instrument in ("", found.instrument, contract_code(found.instrument))
        and command.side in (None, found.side)
    )


def ambiguous(order_id: str, places: Iterable[str]) -> Refusal:
    listed = ", ".join(sorted(set(places))[:10])
    cause = f"{quoted(order_id)} fits more than one order: {listed}."
    return Refusal(Reason.AMBIGUOUS_ORDER, f"{cause} Name the instrument, the trade or the side.")


def is_named(trader: str, name: str) -> bool:
    return name in (trader, member_of(trader))
