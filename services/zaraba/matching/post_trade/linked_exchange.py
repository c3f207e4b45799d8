"""Move positions that come from a linked exchange, or go to it."""

from __future__ import annotations

from collections import Counter

from zaraba.matching.post_trade.positions import check_held, publish_moves, trading_day_of
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    LoadLink,
)
from zaraba.messages.values import (
    Account,
    InstrumentKind,
    MoveKind,
    Phase,
    Reason,
    Side,
)
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import check_name
from zaraba.rulebook.numbers import MAX_LOTS, check_lots, check_tick


def load_link(shard: Shard, command: LoadLink) -> str:
    """Move all the positions in a linked exchange's file, or refuse them all.

    The rules are TFX Articles 21 to 28-2, and OSE Outline 3(3).
    """
    if command.digest in shard.positions.link_digests:
        return "Those link positions were loaded before, so nothing has changed."
    balance: dict[str, tuple[int, int]] = {}
    leaving: Counter[tuple[str, Account, str, Side]] = Counter()
    for link in command.positions:
        book = find_book(shard, link.instrument)
        if (
            book.instrument.kind is not InstrumentKind.FUTURE
            or not shard.market_of(book).contract.linked
        ):
            raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} is not traded on a linked exchange.")
        if book.phase is Phase.EXPIRED:
            raise Refusal(Reason.CLOSED, f"{book.symbol} has expired.")
        check_name(link.member, "member")
        check_lots(link.lots, MAX_LOTS)
        check_tick(link.price, book.instrument.decimals, book.instrument.tick)
        lots, value = balance.get(book.symbol, (0, 0))
        signed = link.lots if (link.side is Side.BUY) != link.leaves else -link.lots
        if link.leaves:
            leaving[link.member, link.account, book.symbol, link.side] += link.lots
        balance[book.symbol] = lots + signed, value + signed * link.price
    for symbol, net in balance.items():
        if net != (0, 0):
            raise Refusal(
                Reason.INVALID, f"The longs and shorts in {symbol} differ in quantity or value."
            )
    for (member, account, symbol, side), lots in leaving.items():
        held, is_long = shard.positions.holding(member, account, symbol), side is Side.BUY
        check_held(
            lots,
            held.long if is_long else held.short,
            f"{'long' if is_long else 'short'} in {symbol} ({member})",
        )
    shard.positions.link_digests.add(command.digest)
    for link in command.positions:
        lots = -link.lots if link.leaves else link.lots
        bought = lots if link.side is Side.BUY else 0
        line = shard.positions.change(
            link.member,
            link.account,
            link.instrument,
            bought,
            lots - bought,
            link.price,
            link.lots,
        )
        publish_moves(shard, MoveKind.LINK, trading_day_of(shard, link.instrument), [line])
    return f"{len(command.positions)} link positions have moved."
