"""Work out what one lot uses of a credit limit: a margin range, or an option's worst scenario."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from math import ceil
from typing import Final

from zaraba.books.book import Book
from zaraba.matching.risk.price_limits import DAYS_IF_UNDATED, underlying_price
from zaraba.matching.state.shard import Shard
from zaraba.rulebook.fair_value import fair_value
from zaraba.rulebook.instruments.definitions import option_class, strike_of
from zaraba.rulebook.scenarios import SCENARIO_PARTS, SCENARIOS, VOLATILITY_PARTS
from zaraba.rulebook.settings.contract import Contract

MONEY_PARTS: Final = 10_000
Weight = tuple[int, int]  # Of a long lot, and of a short one.


def weight_of(shard: Shard, outright: Book) -> Weight:
    found = shard.limits.weights.get(outright.symbol)
    if found is None:
        found = shard.limits.weights[outright.symbol] = _work_out(shard, outright)
    return found


def settled_weight(shard: Shard, option: Contract, scenarios: list[int]) -> Weight:
    """Weigh a series by the scenarios that came with its settlement price."""
    unit = Fraction(1, SCENARIO_PARTS * 10**option.decimals)
    gains = [s.weight * change * unit for s, change in zip(SCENARIOS, scenarios, strict=True)]
    return _worst(shard, option, gains)


def _work_out(shard: Shard, outright: Book) -> Weight:
    market, series = shard.market_of(outright), outright.instrument
    contract = market.contract
    if contract.kind == "future":
        weight = ceil(contract.margin.price_range * MONEY_PARTS)
        return weight, weight
    future = shard.rulebook.venue.margined_with(contract)
    move = future.margin.price_range / future.multiplier
    price = underlying_price(market, outright)
    if price is None:  # With nothing to value it by, it counts as deep in the money.
        return _worst(shard, contract, [Fraction(move), Fraction(-move)])
    ends, known = series.last_trading_day, outright.volatility
    days = DAYS_IF_UNDATED if ends is None else (ends - market.business_day).days + 1
    volatility = contract.model.volatility if known is None else Decimal(known) / VOLATILITY_PARTS
    terms = contract.model, 1 if option_class(series) == "C" else -1, strike_of(series)

    def value(ranges: int, way: int) -> Fraction:
        shifted = volatility + way * future.margin.volatility_range
        return Fraction(fair_value(*terms, price + ranges * move, days, shifted))

    # A value only rises, or only falls, with the price, so the smaller moves cannot be the worst.
    whole = [s for s in SCENARIOS if abs(s.price) >= 1]
    gains = [s.weight * (value(int(s.price), s.volatility) - value(0, 0)) for s in whole]
    return _worst(shard, contract, gains)


def _worst(shard: Shard, option: Contract, gains: list[Fraction]) -> Weight:
    least = shard.rulebook.venue.margined_with(option).margin.short_option_minimum
    scale = Fraction(option.multiplier) * MONEY_PARTS
    return max(0, ceil(-min(gains) * scale)), max(
        ceil(max(gains) * scale), ceil(least * MONEY_PARTS)
    )
