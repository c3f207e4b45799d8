"""Exercise an option, and assign the lots among its writers."""

from __future__ import annotations

from zaraba.matching.post_trade.closeouts import carry_out
from zaraba.matching.post_trade.finality import trades_in
from zaraba.matching.post_trade.positions import check_held, trading_day_of
from zaraba.matching.receipts import Done, done
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    Exercise,
)
from zaraba.messages.snapshots import Closeout, Holding
from zaraba.messages.values import Phase, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import (
    strike_of,
)
from zaraba.rulebook.members import member_of


def exercise(shard: Shard, command: Exercise) -> Done:
    book = find_book(shard, command.instrument)
    contract = shard.market_of(book).contract
    if (
        contract.kind != "option"
        or not contract.underlying
        or contract.settlement.in_cash
        or contract.model.exercise != "american"
    ):
        raise Refusal(Reason.UNSUPPORTED, f"{book.symbol} cannot be exercised before its expiry.")
    future = find_book(shard, book.instrument.underlying)
    if Phase.EXPIRED in (book.phase, future.phase):
        raise Refusal(
            Reason.CLOSED, f"{book.symbol} has expired. It is exercised if it is in the money."
        )
    held = shard.positions.holding(member_of(command.trader), command.account, book.symbol)
    check_held(command.lots, held.long, f"long in {book.symbol}")
    day = trading_day_of(shard, book.symbol)
    if shard.version >= 2:  # The future may have settled the option's day already.
        day = max(day, trading_day_of(shard, future.symbol))
    closeout = Closeout(
        instrument=book.instrument,
        future=future.instrument,
        day=day,
        trade_count=shard.trade_count,
        holdings=shard.positions.holdings(book.symbol),
        exercised=[Holding(held.member, held.account, book.symbol, command.lots, 0)],
        subject="",
        is_final=False,
        price=0,
        decimals=0,
        until=day,
    )
    carry_out(shard, closeout)
    if shard.version >= 2 and trades_in(shard, {book.symbol}):
        shard.expiries.closeouts.append(closeout)
    return done(
        f"{command.lots} lots of {book.symbol} are exercised.",
        instrument=book.symbol,
        qty=command.lots,
        future=future.symbol,
        price=strike_of(book.instrument),
    )
