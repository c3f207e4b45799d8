"""Work out the daily price limits around the reference price (OSE Outline 1(5))."""

from __future__ import annotations

from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Final

from zaraba.books.book import BUY, SELL, Book
from zaraba.matching.state.contract import ContractState
from zaraba.messages.values import InstrumentKind
from zaraba.rulebook.calendar.months import months_between
from zaraba.rulebook.instruments.definitions import month_code
from zaraba.rulebook.instruments.ticks import round_down, round_up

DAYS_BACK: Final = 25
DAYS_AVERAGED: Final = 20


def daily_range(
    market: ContractState, book: Book, otherwise: int | None = None
) -> tuple[int, int] | None:
    """Return the limits round the reference price, or round `otherwise` if there is none."""
    centre = otherwise if book.reference_price is None else book.reference_price
    below, above = daily_width(market, book, SELL), daily_width(market, book, BUY)
    if centre is None or below is None or above is None:
        return None
    return round_up(book.instrument, centre - below), round_down(book.instrument, centre + above)


def daily_width(market: ContractState, book: Book, sign: int) -> int | None:
    contract, breaker = market.contract, market.lead.breaker
    rules = contract.daily_limits
    if rules is None:
        return None
    step = breaker.widened_up if sign == BUY else breaker.widened_down
    if book.instrument.kind is InstrumentKind.OPTION:  # Calls and puts move opposite ways.
        step = max(breaker.widened_up, breaker.widened_down)
    last = len(rules.percent or rules.widths) - 1
    if rules.widths:
        beyond = max(0, step - last) * (rules.then_by or 0)
        return contract.units(rules.widths[min(step, last)] + beyond)
    base = base_of(market, book)
    return (
        None if base is None else share_of(base, rules.percent[min(step, last)], contract.decimals)
    )


def can_widen(market: ContractState, sign: int) -> bool:
    rules, breaker = market.contract.daily_limits, market.breaker
    step = breaker.widened_up if sign == BUY else breaker.widened_down
    return rules is not None and bool(
        rules.then_by or step + 1 < len(rules.percent or rules.widths)
    )


def base_of(market: ContractState, book: Book) -> Decimal | None:
    """Return the price that percentage ranges are taken of.

    Until a base has been set, it is a future's reference price, for that future's options too.
    """
    lead = market.lead
    if lead.breaker.base is not None:
        return as_decimal(lead.breaker.base, lead.contract.decimals)
    future = book.underlying if book.instrument.kind is InstrumentKind.OPTION else book
    if future is None:
        return None
    if future.reference_price is None:
        return borrowed_price(market, future)
    return as_decimal(future.reference_price, future.instrument.decimals)


def borrowed_price(market: ContractState, future: Book) -> Decimal | None:
    """Return a price for a futures month that has no reference price (OSE JGB outline, III.4(2)).

    A mini takes its large contract's. Otherwise it is that of the nearest month with a price, the
    earlier on a tie. A month's own trades count only where no month has a reference price.
    """
    if market.version < 2:
        return None
    own, lead, month = future.instrument.contract, market.lead.code, future.instrument.month
    best: tuple[bool, int, int, bool] | None = None
    found: Decimal | None = None
    for code, months in ((own, market.months), (lead, market.lead.months)):
        for number in months:
            book = market.books.by_symbol.get(f"{code}-{month_code(number)}")
            if book is None:
                continue
            price = book.traded_price if book.reference_price is None else book.reference_price
            if price is not None:
                distance = abs(months_between(number, month))
                rank = book.reference_price is None, distance, number, code != lead
                if best is None or rank < best:
                    best, found = rank, as_decimal(price, book.instrument.decimals)
    return found


def end_trading_day(market: ContractState, reference: int | None, next_day: date) -> None:
    """Undo the day's widening of the limits, and renew a quarterly base price when that is due.

    `reference` is the reference price that the central month had in the day that is ending.
    """
    breaker, rules = market.breaker, market.contract.daily_limits
    breaker.widened_up = 0
    breaker.widened_down = 0
    breaker.is_waived = False
    if rules is None or not rules.quarterly_base:
        return
    prices = [] if reference is None else [*breaker.base_prices, reference][-DAYS_BACK:]
    breaker.base_prices = prices
    starts_quarter = next_day.month % 3 == 0 and next_day.month != market.business_day.month
    if starts_quarter and len(prices) == DAYS_BACK:
        breaker.base = sum(prices[:DAYS_AVERAGED]) // DAYS_AVERAGED


@lru_cache(maxsize=10_000)
def as_decimal(price: int, decimals: int) -> Decimal:
    return Decimal(price).scaleb(-decimals)


@lru_cache(maxsize=10_000)
def share_of(price: Decimal, percent: Decimal, decimals: int) -> int:
    return int(abs(price * percent).scaleb(decimals - 2))
