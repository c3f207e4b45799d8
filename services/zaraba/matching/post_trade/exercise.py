"""Exercise or abandon an option, and share the lots among its writers."""

from __future__ import annotations

from datetime import date

from zaraba.matching.post_trade.closeouts import carry_out
from zaraba.matching.post_trade.finality import trades_in
from zaraba.matching.post_trade.positions import check_held, day_of_move, trading_day_of
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.counting import held_book
from zaraba.matching.risk.credit import Change, check_credit
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    Abandon,
    Exercise,
)
from zaraba.messages.events import Instrument
from zaraba.messages.snapshots import Closeout
from zaraba.messages.values import InstrumentKind, Phase, Reason
from zaraba.rulebook.accounts import traded_for
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import (
    strike_of,
)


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
    day = trading_day_of(shard, book.symbol)
    if shard.version >= 2:  # The future may have settled the option's day already.
        day = max(day, trading_day_of(shard, future.symbol))
    _close_out(shard, command, book.instrument, future.instrument, day)
    return done(
        f"{command.lots} lots of {book.symbol} are exercised.",
        instrument=book.symbol,
        qty=command.lots,
        future=future.symbol,
        price=strike_of(book.instrument),
    )


def abandon(shard: Shard, command: Abandon) -> Done:
    """A holder may do so until its options are exercised or paid, even after they have expired."""
    series = (
        held_book(shard, command.instrument) or find_book(shard, command.instrument)
    ).instrument
    if series.kind is not InstrumentKind.OPTION:
        raise Refusal(Reason.UNSUPPORTED, f"{series.symbol} is no option series.")
    _close_out(shard, command, series, None, day_of_move(shard, series))
    text = f"{command.lots} lots of {series.symbol} are abandoned."
    return done(text, instrument=series.symbol, qty=command.lots)


def _close_out(
    shard: Shard,
    command: Exercise | Abandon,
    series: Instrument,
    future: Instrument | None,
    day: date,
) -> None:
    holder, symbol = traded_for(command), series.symbol
    check_held(command.lots, shard.positions.holding(holder, symbol).long, f"long in {symbol}")
    # Without these lots, the account's resting offers would leave it further short.
    if future is None and (book := held_book(shard, symbol)):
        check_credit(shard, [Change(holder, book, -command.lots)], holder.member)
    closeout = Closeout(
        instrument=series,
        future=future,
        day=day,
        trade_count=shard.trade_count,
        holdings=shard.positions.holdings(symbol),
        exercised=[holder.holding(symbol, command.lots, 0)],
        subject="",
        is_final=False,
        price=0,
        decimals=0,
        until=day,
        is_abandoned=future is None,
    )
    carry_out(shard, closeout)
    if shard.version >= 2 and trades_in(shard, {symbol}):
        shard.expiries.closeouts.append(closeout)
