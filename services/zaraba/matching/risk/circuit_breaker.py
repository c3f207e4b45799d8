"""Halt a future, its minis and its options when it stays at a daily limit (OSE Outline 1(6)).

A watch starts when the central month is bid, offered or traded at a limit. Unless a trade retreats
far enough before the watch runs out, trading halts and that limit is widened.
"""

from __future__ import annotations

from zaraba.books.book import BUY, SELL, Book
from zaraba.matching.risk.daily_limits import can_widen, daily_range, daily_width
from zaraba.matching.risk.price_limits import outright_limits
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import Traded
from zaraba.messages.values import AnnouncementCause, AnnouncementKind, Phase, Span
from zaraba.rulebook.calendar.times import MINUTE_NS, SECOND_NS
from zaraba.rulebook.instruments.definitions import price_text


def choose_central(shard: Shard, market: ContractState) -> None:
    """Choose the month that the circuit breaker watches.

    A watch under way ends if its month has stopped trading, or is no longer the central one. A
    dynamic breaker's pause only holds it.
    """
    central = shard.leading_book(market) if market.contract.circuit_breaker else None
    has_moved = market.central is not None and central is not market.central
    breaker = market.breaker
    if central is None or has_moved:
        breaker.watch_sign = 0
    elif shard.version >= 2 and central.status.paused_until_ns:
        if breaker.watch_sign and breaker.watch_ends_ns:
            breaker.watch_left_ns, breaker.watch_ends_ns = breaker.watch_ends_ns - shard.time_ns, 0
    elif central.phase is not Phase.CONTINUOUS:
        breaker.watch_sign = 0
    elif breaker.watch_sign and not breaker.watch_ends_ns:
        breaker.watch_ends_ns = shard.time_ns + breaker.watch_left_ns
        shard.request_timer(breaker.watch_ends_ns)
    market.central = central


def watch_limits(shard: Shard, market: ContractState, book: Book, first_event: int) -> None:
    """Start or end a watch, by the central month's best orders and latest trades.

    Those are the trades among the shard's events from the index `first_event` on.
    """
    breaker, limits = market.breaker, daily_range(market, book)
    if limits is None or book.phase is not Phase.CONTINUOUS:
        return
    low, high = limits
    trades = [event for event in shard.events[first_event:] if isinstance(event, Traded)]
    for price in [f.price for trade in trades for f in trade.fills if f.instrument == book.symbol]:
        sign = breaker.watch_sign
        if sign and _has_retreated(market, book, high - price if sign == BUY else price - low):
            breaker.watch_sign = 0
        if price in limits:
            _start_watch(shard, market, book, BUY if price == high else SELL, price)
    for sign, limit in ((BUY, high), (SELL, low)):
        level = book.side(sign).best()
        if level is not None and sign * (level.price - limit) >= 0:
            _start_watch(shard, market, book, sign, limit)


def circuit_timer_ns(market: ContractState) -> int:
    """Return the time at which the current watch or halt ends, or 0 if there is neither."""
    breaker = market.breaker
    return breaker.watch_ends_ns if breaker.watch_sign else breaker.halt_ends_ns


def fire_circuit_timer(shard: Shard, market: ContractState) -> bool:
    """End a watch or a halt whose time is up, and say whether a halt has begun or ended."""
    breaker, rules = market.breaker, market.contract.circuit_breaker
    if not 0 < circuit_timer_ns(market) <= shard.time_ns:
        return False
    sign, breaker.watch_sign = breaker.watch_sign, 0
    if not sign:
        breaker.halt_ends_ns = 0
        _announce(shard, market, AnnouncementKind.RESUMPTION, "The circuit breaker's halt is over.")
        return True
    if rules is None or _closes_by(market, shard.time_ns + rules.exempt_minutes * MINUTE_NS):
        return False
    breaker.halt_ends_ns = shard.time_ns + rules.halt_minutes * MINUTE_NS
    if sign == BUY:
        breaker.widened_up += 1
    else:
        breaker.widened_down += 1
    text = f"The circuit breaker has halted {market.code} for {rules.halt_minutes} minutes."
    _announce(shard, market, AnnouncementKind.HALT, text)
    book = market.central
    limits = None if book is None else daily_range(market, book)
    if book is not None and limits is not None:
        low, high = price_text(book.instrument, limits[0]), price_text(book.instrument, limits[1])
        text = f"The daily limits are wider. Those of {book.symbol} are {low} and {high}."
        _announce(shard, market, AnnouncementKind.PRICE_LIMIT, text)
    return True


def _announce(shard: Shard, lead: ContractState, kind: AnnouncementKind, text: str) -> None:
    markets = [market for market in shard.markets.values() if market.lead is lead]
    shard.announce(kind, markets, text, cause=AnnouncementCause.CIRCUIT_BREAKER)


def _start_watch(shard: Shard, market: ContractState, book: Book, sign: int, limit: int) -> None:
    breaker, rules = market.breaker, market.contract.circuit_breaker
    # A limit that the operator has replaced is not the breaker's to widen.
    is_in_force = not breaker.is_waived and limit in outright_limits(market, book)
    if rules is not None and is_in_force and not breaker.watch_sign and can_widen(market, sign):
        breaker.watch_sign = sign
        breaker.watch_ends_ns = shard.time_ns + rules.watch_seconds * SECOND_NS
        shard.request_timer(breaker.watch_ends_ns)


def _has_retreated(market: ContractState, book: Book, distance: int) -> bool:
    rules = market.contract.circuit_breaker
    assert rules is not None, "a month is watched with no circuit breaker"
    if rules.retreat is not None:
        return distance > market.contract.units(rules.retreat)
    width = daily_width(market, book, market.breaker.watch_sign) or 0
    return distance * 100 > width * (rules.retreat_percent or 0)


def _closes_by(market: ContractState, time_ns: int) -> bool:
    """Say whether the day or night session stops matching by `time_ns`. A recess does not count."""
    stop_ns = 0
    for moment in market.moments[market.begun :]:
        is_last = Span.TRADING_DAY in moment.ends or Span.DAY in moment.ends
        stop_ns = stop_ns or moment.time_ns
        if is_last:
            return stop_ns <= time_ns
        if moment.phase is Phase.CONTINUOUS:
            stop_ns = 0
    return False
