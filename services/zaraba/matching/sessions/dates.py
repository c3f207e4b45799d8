"""Work out a contract's hours, trading day and months, as far as the present lets them change.

A holiday, changed hours or a changed venue file never moves a last trading day that has begun, nor
an expiry across the present. No month trades beyond the end of its last trading day.
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from datetime import date
from typing import Final

from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import TradingDayMoved
from zaraba.messages.snapshots import Moment
from zaraba.messages.values import Span
from zaraba.rulebook.calendar.months import Month, listed_months, month_dates
from zaraba.rulebook.calendar.times import MINUTE_NS, local_date, local_ns
from zaraba.rulebook.calendar.timetable import moments_of, trading_day_after
from zaraba.rulebook.instruments.definitions import contract_code

EXPIRY: Final = "expiry"  # In a change of hours, this stands for the end of a month's trading.
_DAY_NS: Final = 24 * 60 * MINUTE_NS


def planned_moments(shard: Shard, market: ContractState, day: date) -> list[Moment]:
    starts = [s for change in market.changed_hours if change.day == day for s in change.starts]
    return moments_of(shard.rulebook, market.contract, day, starts)


def moments_on(shard: Shard, market: ContractState, day: date) -> list[Moment]:
    return market.moments if day == market.business_day else planned_moments(shard, market, day)


def trading_day(shard: Shard, market: ContractState) -> date:
    begun = market.moments[: market.begun]
    return trading_day_after(shard.rulebook, market.contract, market.business_day, begun)


def trading_day_ends_ns(moments: list[Moment]) -> int:
    return next(moment.time_ns for moment in moments if Span.TRADING_DAY in moment.ends)


def ends_on(shard: Shard, month: Month) -> date | None:
    ends_ns = month.trading_ends_ns
    return None if ends_ns is None else local_date(ends_ns - 1, shard.rulebook.venue.zone)


def plan_months(shard: Shard, market: ContractState) -> None:
    numbers = {book.instrument.month for book in shard.books_of(market)}
    numbers.update(listed_months(shard.rulebook, market.contract, market.business_day))
    before = market.months
    if shard.version >= 2:
        numbers.update(n for n, month in before.items() if not market.has_passed(month))
    market.months = {n: month_dates(shard.rulebook, market.contract, n) for n in sorted(numbers)}
    for number, ruled in market.months.items() if shard.version >= 2 else ():
        month = _in_force(shard, market, before.get(number), _with_hours(shard, market, ruled))
        market.months[number] = _within_its_day(shard, market, month)


def move_trading_day(shard: Shard, market: ContractState) -> None:
    """Redate all that belongs to the open trading day, if the holidays have moved that day."""
    old, new = market.trading_day, trading_day(shard, market)
    if old == new:
        return
    shard.events.append(TradingDayMoved(shard.time_ns, market.code, old, new))
    for deal in shard.open_trades.by_number.values():
        if deal.trading_day == old and contract_code(deal.fills[0].instrument) == market.code:
            deal.trading_day = new
    for closeout in shard.expiries.closeouts:
        if closeout.day == old and closeout.instrument.contract == market.code:
            closeout.day, closeout.until = new, max(new, closeout.until)
    notices = shard.give_ups.notices
    for index, notice in enumerate(notices):
        if notice.trading_day == old and contract_code(notice.instrument) == market.code:
            # The old record is part of an event, which must not change.
            notices[index] = copy(notice)
            notices[index].trading_day = new


def _with_hours(shard: Shard, market: ContractState, month: Month) -> Month:
    """A month that stops trading as a period starts moves with that period."""
    day = ends_on(shard, month) if market.changed_hours else None
    starts = {s.period: s.minute for c in market.changed_hours if c.day == day for s in c.starts}
    if day is None or not starts:
        return month
    usual = moments_of(shard.rulebook, market.contract, day)
    names = [EXPIRY, *(m.period for m in usual if m.time_ns == month.trading_ends_ns)]
    minute = next((starts[name] for name in names if name in starts), None)
    if minute is None:
        return month
    return replace(month, trading_ends_ns=local_ns(day, minute, shard.rulebook.venue.zone))


def _in_force(shard: Shard, market: ContractState, old: Month | None, new: Month) -> Month:
    if old is None or old is new or old == new:
        return new
    today, days = trading_day(shard, market), shard.rulebook.business_days(market.contract)
    last, ends_ns, end_date = old.last_trading_day, old.trading_ends_ns, ends_on(shard, old)
    is_past = any(t is not None and t <= shard.time_ns for t in (ends_ns, new.trading_ends_ns))
    has_begun = last is not None and last <= today and (last in days or last == today)
    is_moved = new.last_trading_day != last
    if not (is_past or (is_moved and has_begun) or (new.last_trading_day or today) < today):
        return new
    if last is None or ends_ns is None or end_date is None or (last < today and last in days):
        return old
    if last <= market.business_day and market.begun:
        return old
    # The dates that it keeps may themselves have become holidays.
    if ends_ns > shard.time_ns and end_date >= last:
        ends_ns += (days.on_or_after(last) - last).days * _DAY_NS
    last = days.on_or_after(last)
    settles = days.on_or_after(max(last, old.final_settlement_date or last))
    return replace(
        old, last_trading_day=last, trading_ends_ns=ends_ns, final_settlement_date=settles
    )


def _within_its_day(shard: Shard, market: ContractState, month: Month) -> Month:
    """Neither the trading day's end, nor the expiry of an option's future, may come first."""
    last, ends_ns = month.last_trading_day, month.trading_ends_ns
    if last is None or ends_ns is None or ends_ns <= shard.time_ns:
        return month
    ends_ns = min(ends_ns, trading_day_ends_ns(moments_on(shard, market, last)))
    future = shard.markets.get(market.contract.underlying or "")
    under = None if future is None else future.months.get(month.underlying)
    if under is not None and under.last_trading_day == last:
        ends_ns = min(ends_ns, under.trading_ends_ns or ends_ns)
    return month if ends_ns == month.trading_ends_ns else replace(month, trading_ends_ns=ends_ns)
