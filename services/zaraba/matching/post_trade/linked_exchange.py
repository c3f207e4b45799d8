"""Move positions that come from a linked exchange, or go to it."""

from __future__ import annotations

from collections import Counter

from zaraba.books.book import sign_of
from zaraba.matching.orders.validation import check_member
from zaraba.matching.post_trade.positions import check_held, publish_moves, trading_day_of
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.credit import Change, check_credit
from zaraba.matching.risk.reduce_only import check_exposure
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    LinkPosition,
    LoadLink,
)
from zaraba.messages.events import Fill
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import (
    InstrumentKind,
    Liquidity,
    MoveKind,
    Phase,
    Reason,
    Side,
    TradeKind,
)
from zaraba.rulebook.accounts import Owner, check_customer, owner_of
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import check_name
from zaraba.rulebook.numbers import MAX_LOTS, check_lots, check_tick


def load_link(shard: Shard, command: LoadLink) -> Done:
    """Move all the positions in a linked exchange's file, or refuse them all.

    The rules are TFX Articles 21 to 28-2, and OSE Outline 3(3).
    """
    if command.digest in shard.positions.link_digests:
        return done("Those link positions were loaded before, so nothing has changed.", positions=0)
    changes = []
    balance: dict[str, tuple[int, int]] = {}
    leaving: Counter[tuple[Owner, str, Side]] = Counter()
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
        check_customer(link.account, link.customer)
        check_lots(link.lots, MAX_LOTS)
        check_tick(link.price, book.instrument.decimals, book.instrument.tick)
        lots, value = balance.get(book.symbol, (0, 0))
        signed = link.lots if (link.side is Side.BUY) != link.leaves else -link.lots
        changes.append(Change(owner_of(link), book, signed))
        if link.leaves:
            leaving[owner_of(link), book.symbol, link.side] += link.lots
        balance[book.symbol] = lots + signed, value + signed * link.price
    for symbol, net in balance.items():
        if net != (0, 0):
            raise Refusal(
                Reason.INVALID, f"The longs and shorts in {symbol} differ in quantity or value."
            )
    for (owner, symbol, side), lots in leaving.items():
        held, is_long = shard.positions.holding(owner, symbol), side is Side.BUY
        check_held(
            lots,
            held.long if is_long else held.short,
            f"{'long' if is_long else 'short'} in {symbol} ({owner.member})",
        )
    arriving = [link for link in command.positions if not link.leaves and shard.version >= 2]
    _check_members(shard, arriving)
    check_credit(shard, changes, "")
    shard.positions.link_digests.add(command.digest)
    for link in command.positions:
        lots = -link.lots if link.leaves else link.lots
        bought = lots if link.side is Side.BUY else 0
        line = shard.positions.change(
            owner_of(link),
            link.instrument,
            bought,
            lots - bought,
            link.price,
            link.lots,
        )
        publish_moves(shard, MoveKind.LINK, trading_day_of(shard, link.instrument), [line])
    count, trades = len(command.positions), _open_to_give_up(shard, arriving)
    return done(f"{count} link positions have moved.", positions=count, trade=" ".join(trades))


def _check_members(shard: Shard, arriving: list[LinkPosition]) -> None:
    totals: Counter[tuple[Owner, str, Side]] = Counter()
    for link in arriving:
        totals[owner_of(link), link.instrument, link.side] += link.lots
    for (owner, symbol, side), lots in totals.items():
        book = find_book(shard, symbol)
        check_member(shard.market_of(book), owner.member)
        check_exposure(shard, owner, book, sign_of(side), lots)


def _open_to_give_up(shard: Shard, arriving: list[LinkPosition]) -> list[str]:
    """Keep each month's positions as a trade that is on no tape (TFX Article 20-10.1)."""
    deals: dict[str, Deal] = {}
    for link in arriving:
        if link.instrument not in deals:
            shard.trade_count += 1
            day = trading_day_of(shard, link.instrument)
            deal = Deal(shard.trade_count, shard.time_ns, TradeKind.LINK, [], day)
            deals[link.instrument] = shard.open_trades.by_number[deal.trade_number] = deal
        shard.order_count += 1
        deals[link.instrument].fills.append(
            Fill(
                order_number=shard.order_count,
                trader=link.member,
                order_id=link.order_id or "link",
                account=link.account,
                instrument=link.instrument,
                side=link.side,
                lots=link.lots,
                price=link.price,
                liquidity=Liquidity.OFF_BOOK,
                is_leg=False,
                open_lots=0,
                customer=link.customer,
            )
        )
    return [f"{shard.name}.{deal.trade_number}" for deal in deals.values()]
