"""Carry a shard cheaply through a long jump of the clock, in which no request can come.

A shard with no order keeps its books closed, and stops only where a day's prices fall due. One with
no price either has nothing to settle, and does not stop. The jump's last week passes as usual.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from zaraba.matching.sessions.dates import planned_moments
from zaraba.matching.sessions.schedule import advance
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import Clock, Command, PassIdleDays
from zaraba.messages.values import Span
from zaraba.rulebook.calendar.business_days import ONE_DAY
from zaraba.rulebook.calendar.times import LATEST_NS, MINUTE_NS, NEVER_NS, local_date

_DAY_NS: Final = 24 * 60 * MINUTE_NS
USUAL_NS: Final = 7 * _DAY_NS
_LONGEST_STEP_NS: Final = 366 * _DAY_NS  # It bounds one batch of events.


def next_steps(shards: Iterable[Shard], target_ns: int) -> dict[str, list[Command]]:
    """Return the commands for the soonest move towards a time, by shard.

    The sender must have the market's only clock, and wait for feedback before it asks again.
    """
    steps = {shard.name: _next_step(shard, target_ns) for shard in shards}
    soonest_ns = min(time_ns for time_ns, _ in steps.values())
    return {name: commands for name, (time_ns, commands) in steps.items() if time_ns == soonest_ns}


def _next_step(shard: Shard, target_ns: int) -> tuple[int, list[Command]]:
    time_ns, until_ns = shard.next_timer_ns, target_ns - USUAL_NS
    commands: list[Command] = []
    # A shard that has had no Clock believes no other command's time.
    if time_ns < until_ns <= shard.horizon_ns and _is_idle(shard):
        if _has_prices(shard):
            time_ns = min([until_ns, *[_prices_due_ns(shard, m) for m in shard.markets.values()]])
        else:
            time_ns = until_ns = min(until_ns, time_ns + _LONGEST_STEP_NS)
        commands.append(PassIdleDays(0, "", time_ns, until_ns))
    return time_ns, [*commands, Clock(time_ns, "", NEVER_NS)]


def pass_idle_days(shard: Shard, command: PassIdleDays) -> None:
    to_ns = min(command.to_ns, shard.horizon_ns, LATEST_NS - 1)
    if to_ns > shard.time_ns and _is_idle(shard):
        until_ns = max(to_ns, min(command.idle_until_ns, LATEST_NS))
        # A business day's night session can run on into the next date.
        shard.idle_before = local_date(until_ns, shard.rulebook.venue.zone) - ONE_DAY
        shard.is_unpriced = not _has_prices(shard)
        advance(shard, to_ns)
        shard.idle_before = None


def _is_idle(shard: Shard) -> bool:
    books = shard.books.by_symbol.values()
    return shard.version >= 2 and not any(book.has_orders() for book in books)


def _has_prices(shard: Shard) -> bool:
    """Say whether a day's end could give any instrument a price, or move any money."""
    if shard.open_trades.by_number or shard.settlements.replaceable:
        return True
    books = shard.books.by_symbol.values()
    return (
        any(b.last_price() is not None or b.settlement_price is not None for b in books)
        or any(market.breaker.base is not None for market in shard.markets.values())
        or len(shard.positions.all_holdings()) > 0
    )


def _prices_due_ns(shard: Shard, market: ContractState) -> int:
    next_day = shard.rulebook.business_days(market.contract).shift(market.business_day, 1)
    has_closing_price = market.contract.settlement.closing_price
    for moment in market.moments[market.begun :] + planned_moments(shard, market, next_day):
        if Span.TRADING_DAY in moment.ends or (has_closing_price and Span.DAY in moment.ends):
            return moment.time_ns
    return NEVER_NS
