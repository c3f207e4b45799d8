"""Let a member only reduce if it is at its position limit or has an unmet margin call.

The position limit is that of TFX Article 65.
"""

from __future__ import annotations

from zaraba.books.book import BUY, Book, Order
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import RestrictMembers
from zaraba.messages.values import Account, OrderType, Reason
from zaraba.rulebook.errors import Refusal


def restrict_members(shard: Shard, command: RestrictMembers) -> None:
    if command.cause > shard.restrictions.last_cause:
        shard.restrictions.last_cause = command.cause
        shard.restrictions.members = set(command.members)


def check_exposure(
    shard: Shard,
    market: ContractState,
    member: str,
    account: Account,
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
    limit = market.rules.position_limit
    if limit is None and not shard.restrictions.members:
        return
    for outright, ratio in _legs(book):
        leg_sign = sign if ratio > 0 else -sign
        net = shard.positions.net(member, outright.symbol)
        if member in shard.restrictions.members:
            cause = "has an unmet margin call"
        elif limit is not None and abs(net) >= limit:
            cause = f"is at the position limit of {limit} lots"
        else:
            continue
        # Its resting orders count too, or many reducing orders could turn the position round.
        judged = account if shard.version >= 2 else None
        resting = _resting_lots(shard, member, judged, outright, leg_sign, replaced, is_loss_cut)
        room = -leg_sign * net
        if judged is not None:
            held = shard.positions.holding(member, account, outright.symbol)
            net = held.long - held.short
            room = -leg_sign * net
            if is_loss_cut and account is Account.CUSTOMER:
                room = held.short if leg_sign == BUY else held.long
        if lots * abs(ratio) + resting > room:
            cure = f"It may only reduce its net position in {outright.symbol}, which is {net}."
            raise Refusal(Reason.NOT_PERMITTED, f"Member {member} {cause}. {cure}")


def _legs(book: Book) -> list[tuple[Book, int]]:
    return [(leg.book, leg.ratio) for leg in book.legs] or [(book, 1)]


def _resting_lots(
    shard: Shard,
    member: str,
    account: Account | None,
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
            and (account is None or order.account is account)
            and (order.partner is None or order.partner.number > order.number)
            and (not is_loss_cut or order.order_type() is OrderType.LOSS_CUT)
            for book, ratio in _legs(order.book)
            if book is outright and order.sign * ratio * sign > 0
        ]
    )
