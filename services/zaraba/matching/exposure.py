"""A member over its position limit (TFX Article 65), or with an unmet call, may only reduce."""

from __future__ import annotations

from zaraba.books.book import Book, Order
from zaraba.matching.state import Market, Shard
from zaraba.messages.commands import RestrictMembers
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal


def restrict_members(shard: Shard, command: RestrictMembers) -> None:
    if command.cause > shard.register.restricted_cause:
        shard.register.restricted_cause = command.cause
        shard.register.restricted = set(command.members)


def check_exposure(
    shard: Shard,
    market: Market,
    member: str,
    book: Book,
    sign: int,
    lots: int,
    replaced: Order | None,
) -> None:
    register, limit = shard.register, market.rules.position_limit
    if limit is None and not register.restricted:
        return
    for outright, ratio in _legs(book):
        leg_sign = sign if ratio > 0 else -sign
        net = register.net(member, outright.symbol)
        if member in register.restricted:
            cause = "has an unmet margin call"
        elif limit is not None and abs(net) >= limit:
            cause = f"is at the position limit of {limit} lots"
        else:
            continue
        # Its resting orders count too, or many reducing orders could turn the position round.
        if (
            lots * abs(ratio) + _resting_lots(shard, member, outright, leg_sign, replaced)
            > -leg_sign * net
        ):
            cure = f"It may only reduce its net position in {outright.symbol}, which is {net}."
            raise Refusal(Reason.NOT_PERMITTED, f"Member {member} {cause}. {cure}")


def _legs(book: Book) -> list[tuple[Book, int]]:
    return [(leg.book, leg.ratio) for leg in book.legs] or [(book, 1)]


def _resting_lots(
    shard: Shard, member: str, outright: Book, sign: int, replaced: Order | None
) -> int:
    traders = [trader for trader in shard.traders.values() if trader.member == member]
    orders = [use for trader in traders for use in trader.ids.values() if isinstance(use, Order)]
    return sum(
        [
            order.lots * abs(ratio)
            for order in orders
            for book, ratio in _legs(order.book)
            if order is not replaced and book is outright and order.sign * ratio * sign > 0
        ]
    )
