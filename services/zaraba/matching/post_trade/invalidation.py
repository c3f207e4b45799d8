"""Invalidate a trade, with all its legs (TFX Articles 14-2 to 14-3)."""

from __future__ import annotations

from typing import Final

from zaraba.books.tape import add_print, no_figures, prints_of
from zaraba.matching.post_trade.corrections import Correction
from zaraba.matching.post_trade.finality import finalise_trades, is_reviewable
from zaraba.matching.post_trade.notices import accepted, executor, leg_lots
from zaraba.matching.post_trade.positions import outright_fills
from zaraba.matching.post_trade.rollover import uncount_maker
from zaraba.matching.receipts import Done, done
from zaraba.matching.sessions.listing import THE_OPERATOR
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import ChallengeTrade, DecideTrade, ReviewTrade
from zaraba.messages.events import (
    DayFigures,
    Line,
    TradeInvalidated,
    TradeReviewed,
)
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import MoveKind, NoticeKind, NoticeState, Reason, TradeKind
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import member_of

REQUEST_MINUTES: Final = 10


def challenge_trade(shard: Shard, command: ChallengeTrade) -> Done:
    member = member_of(command.trader)
    deal = _open_trade(shard, command.trade_number)
    carriers = [
        n.carrier
        for n in shard.give_ups.notices
        if n.trade_number == command.trade_number and n.state is NoticeState.ACCEPTED
    ]
    if member not in [*carriers, *(member_of(fill.trader) for fill in deal.fills)]:
        raise _unknown(shard, command.trade_number)
    if shard.time_ns > deal.time_ns + REQUEST_MINUTES * MINUTE_NS:
        cause = (
            f"A member must ask within {REQUEST_MINUTES} minutes of the trade. Ask the operator."
        )
        raise Refusal(Reason.CLOSED, cause)
    return _start_review(shard, deal, member, command.reason)


def review_trade(shard: Shard, command: ReviewTrade) -> Done:
    """The exchange may start a review unasked (TFX Article 14-2-2)."""
    deal = _open_trade(shard, command.trade_number)
    return _start_review(shard, deal, THE_OPERATOR, command.reason)


def _start_review(shard: Shard, deal: Deal, member: str, reason: str) -> Done:
    if deal.challenger:
        raise Refusal(Reason.NOT_PERMITTED, "That trade is under review already.")
    deal.challenger = member
    shard.events.append(
        TradeReviewed(
            time_ns=shard.time_ns,
            trade_number=deal.trade_number,
            instrument=deal.fills[0].instrument,
            stands=False,
            reason=reason,
        )
    )
    return _outcome(shard, deal, "is under review", "under_review")


def decide_trade(shard: Shard, command: DecideTrade) -> Done:
    number = command.trade_number
    deal = _open_trade(shard, number)
    if not command.invalidates:
        deal.challenger = ""
        shard.events.append(
            TradeReviewed(
                time_ns=shard.time_ns,
                trade_number=number,
                instrument=deal.fills[0].instrument,
                stands=True,
                reason=command.reason,
            )
        )
        return _outcome(shard, deal, "stands", "upheld")
    correction = Correction(shard)
    lines = _reverse(shard, deal, correction)
    finalise_trades(shard, {number})
    correction.follow_trade(deal, MoveKind.INVALIDATION, lines)
    symbols = sorted({fill.instrument for fill in deal.fills})
    _restore_last_prices(shard, symbols)
    figures = _figures(shard, deal, symbols)
    payer = command.payer or ("" if deal.challenger == THE_OPERATOR else deal.challenger)
    shard.events.append(
        TradeInvalidated(
            time_ns=shard.time_ns,
            trade_number=number,
            trading_day=deal.trading_day,
            fills=deal.fills,
            figures=figures,
            payer=payer,
            reason=command.reason,
        )
    )
    return _outcome(shard, deal, "is invalidated", "invalidated")


def _open_trade(shard: Shard, number: int) -> Deal:
    deal = shard.open_trades.by_number.get(number)
    if deal is None or deal.kind is TradeKind.LINK or not is_reviewable(shard, deal):
        raise _unknown(shard, number)
    return deal


def _outcome(shard: Shard, deal: Deal, words: str, state: str) -> Done:
    name = f"{shard.name}.{deal.trade_number}"
    return done(f"Trade {name} {words}.", trade=name, state=state)


def _reverse(shard: Shard, deal: Deal, correction: Correction) -> list[Line]:
    """Take each lot of a trade back from whoever holds it now, which may be a carrying member."""
    taken, lines = accepted(shard, deal, NoticeKind.GIVE_UP), []
    for number in sorted({fill.order_number for fill in deal.fills}):
        moved = [notice for notice in taken if notice.order_number == number]
        for fill in outright_fills(deal, number):
            kept = fill.lots
            for notice in moved:
                kept -= (lots := leg_lots(deal, fill, notice))
                taker = Owner(notice.carrier, notice.account, notice.carrier_customer)
                lines.append(correction.move(fill, taker, -lots))
            if kept:
                trader, account, customer = executor(shard, deal, fill)
                holder = Owner(member_of(trader), account, customer)
                lines.append(correction.move(fill, holder, -kept))
                uncount_maker(shard, deal, fill, kept, correction)
    return lines


def _figures(shard: Shard, invalidated: Deal, symbols: list[str]) -> list[DayFigures]:
    """Work out the day's volume and prices afresh, from the trades that still stand."""
    figures = {symbol: no_figures(symbol) for symbol in symbols}
    for deal in shard.open_trades.by_number.values():
        for printed in (
            prints_of(deal.kind, deal.fills) if deal.trading_day == invalidated.trading_day else []
        ):
            if printed.instrument in figures:
                add_print(figures[printed.instrument], printed)
    return list(figures.values())


def _restore_last_prices(shard: Shard, symbols: list[str]) -> None:
    for book in [shard.books.by_symbol[s] for s in symbols if s in shard.books.by_symbol]:
        since = shard.market_of(book).trades_before_reference
        book.traded_price = None
        for deal in shard.open_trades.by_number.values():
            if (
                deal.kind is TradeKind.OUTRIGHT
                and deal.trade_number > since
                and deal.fills[0].instrument == book.symbol
            ):
                book.traded_price = deal.fills[0].price


def _unknown(shard: Shard, number: int) -> Refusal:
    cause = f"There is no trade {shard.name}.{number} of yours that can still be invalidated."
    return Refusal(
        Reason.UNKNOWN_ORDER, f"{cause} One can be until the market closes on its trading day."
    )
