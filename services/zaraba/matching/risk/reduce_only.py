"""Let an account only reduce if it is closed, or its member is at a position limit or in arrears.

The position limit is that of TFX Article 65.
"""

from __future__ import annotations

from zaraba.books.book import BUY, Book, Order
from zaraba.matching.risk.accounts import account_fault
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import RestrictMembers
from zaraba.messages.values import Account, OrderType, Reason
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.errors import Refusal


def restrict_members(shard: Shard, command: RestrictMembers) -> None:
    if command.cause > shard.restrictions.last_cause:
        shard.restrictions.last_cause = command.cause
        shard.restrictions.members = set(command.members)
        shard.restrictions.deadlines = command.deadlines
        shard.restrictions.free = command.free
        shard.restrictions.collateral_seen = command.collateral_count


def is_watched(shard: Shard, market: ContractState) -> bool:
    """Say whether any member may be held to reducing. If not, only a customer's account can be."""
    return market.rules.position_limit is not None or len(shard.restrictions.members) > 0


def check_exposure(
    shard: Shard,
    owner: Owner,
    book: Book,
    sign: int,
    lots: int,
    replaced: Order | None = None,
    is_loss_cut: bool = False,
) -> None:
    """Refuse lots that would do more than reduce a position that the member may only reduce.

    `replaced` is a resting order that these lots stand in for, and so is not counted. Reducing is
    judged in the one account. A loss-cut closes one customer's position, which other customers'
    positions may hide in that account's net.
    """
    member, limit = owner.member, shard.market_of(book).rules.position_limit
    fault = _fault(shard, owner)
    if limit is None and not fault:
        return
    for outright, ratio in _legs(book):
        leg_sign = sign if ratio > 0 else -sign
        net = shard.positions.net(member, outright.symbol)
        if fault:
            cause = fault
        elif limit is not None and abs(net) >= limit:
            cause = f"is at the position limit of {limit} lots"
        else:
            continue
        # Its resting orders count too, or many reducing orders could turn the position round.
        judged = owner if shard.version >= 2 else None
        resting = _resting_lots(shard, member, judged, outright, leg_sign, replaced, is_loss_cut)
        room = -leg_sign * net
        if judged is not None:
            held = shard.positions.holding(owner, outright.symbol)
            net = held.long - held.short
            room = -leg_sign * net
            if is_loss_cut and owner.account is Account.CUSTOMER:
                room = held.short if leg_sign == BUY else held.long
        if lots * abs(ratio) + resting > room:
            cure = f"It may only reduce its net position in {outright.symbol}, which is {net}."
            raise Refusal(Reason.NOT_PERMITTED, f"Member {member} {cause}. {cure}")


def _fault(shard: Shard, owner: Owner) -> str:
    restrictions = shard.restrictions
    if owner.customer and len(shard.accounts.settings) > 0:  # noqa: SIM102
        if fault := account_fault(shard, owner.member, owner.customer):
            return fault
    if owner.member in restrictions.members:
        return "has an unmet margin call"
    for call in restrictions.deadlines:
        named = restrictions.clearers.get(call.member)
        clearer = named or shard.rulebook.venue.clearing_member(call.member)
        if clearer == owner.member and call.due_ns <= shard.time_ns:
            return f"owes the overdue margin call of {call.member}"
    return ""


def _legs(book: Book) -> list[tuple[Book, int]]:
    return [(leg.book, leg.ratio) for leg in book.legs] or [(book, 1)]


def _resting_lots(
    shard: Shard,
    member: str,
    owner: Owner | None,
    outright: Book,
    sign: int,
    replaced: Order | None,
    is_loss_cut: bool,
) -> int:
    """Return the lots that a member's live orders would trade on one side of an outright.

    An OCO pair counts once. Against a loss-cut order, only other loss-cut orders count.
    """
    traders = [trader for trader in shard.traders.values() if trader.member == member]
    orders = [use for trader in traders for use in trader.ids.values() if isinstance(use, Order)]
    return sum(
        [
            order.lots * abs(ratio)
            for order in orders
            if order is not replaced
            and (
                owner is None or (order.account, order.customer) == (owner.account, owner.customer)
            )
            and (order.partner is None or order.partner.number > order.number)
            and (not is_loss_cut or order.order_type() is OrderType.LOSS_CUT)
            for book, ratio in _legs(order.book)
            if book is outright and order.sign * ratio * sign > 0
        ]
    )
