"""Instruments' definitions: futures, option series and strategies."""

from __future__ import annotations

from decimal import Decimal

from zaraba.messages.events import Instrument, Leg
from zaraba.messages.values import Implied, InstrumentKind
from zaraba.rulebook.months import Month
from zaraba.rulebook.numbers import format_price
from zaraba.rulebook.settings import Contract
from zaraba.rulebook.strategies import DEFINITIONS

MAX_SYMBOL_LENGTH = 200


def contract_code(symbol: str) -> str:
    return symbol.partition(":")[0].partition("-")[0]


def is_strategy(symbol: str) -> bool:
    return ":" in symbol


def option_class(instrument: Instrument) -> str:
    """C for a call, P for a put, and empty for anything else."""
    return instrument.symbol.split("-")[2] if instrument.kind is InstrumentKind.OPTION else ""


def strike_of(option: Instrument) -> Decimal:
    return Decimal(option.symbol.split("-")[3])


def underlying_symbol(contract: Contract, option: Instrument) -> str:
    """The future that an option is on; empty for anything else."""
    return f"{contract.underlying}-{month_code(option.month)}" if contract.underlying else ""


def month_code(number: int) -> str:
    return f"{number % 10000:04d}"


def future(contract: Contract, month: Month) -> Instrument:
    symbol = f"{contract.code}-{month_code(month.number)}"
    return _define(
        contract, symbol, InstrumentKind.FUTURE, month, contract.tick, contract.minimum_price
    )


def option_series(contract: Contract, month: Month, symbol: str) -> Instrument:
    lowest = contract.tick if contract.minimum_price is None else contract.minimum_price
    series = _define(contract, symbol, InstrumentKind.OPTION, month, contract.tick, lowest)
    series.underlying = underlying_symbol(contract, series)
    return series


def strategy(contract: Contract, symbol: str, legs: list[Leg], months: list[Month]) -> Instrument:
    """`months` are its legs'. It ends with the first of them."""
    kind = strategy_kind(symbol)
    rules, near = contract.strategies[kind], min(months, key=lambda month: month.number)
    made = _define(
        contract, symbol, InstrumentKind.STRATEGY, near, rules.tick or contract.tick, None
    )
    made.legs = legs
    implies_out = len(legs) == 2 and abs(legs[0].ratio * legs[1].ratio) == 1
    is_barred = rules.implied is Implied.BOTH and not implies_out
    made.implied = Implied.IN if is_barred else rules.implied
    made.shows_implied_in = contract.shows_implied_in
    made.against_settlement = bool(DEFINITIONS[contract.kind][kind].run)
    starts = [month.first_trading_day for month in months if month.first_trading_day]
    made.first_trading_day = max(starts, default=None)
    return made


def strategy_kind(symbol: str) -> str:
    return symbol.split(":")[1]


def price_text(instrument: Instrument, price: int) -> str:
    return format_price(price, instrument.decimals, instrument.tick)


def price_decimal(instrument: Instrument, price: int) -> Decimal:
    return Decimal(price_text(instrument, price))


def _define(
    contract: Contract,
    symbol: str,
    kind: InstrumentKind,
    month: Month,
    tick: Decimal,
    minimum_price: Decimal | None,
) -> Instrument:
    return Instrument(
        symbol=symbol,
        contract=contract.code,
        kind=kind,
        month=month.number,
        legs=[],
        implied=Implied.NONE,
        decimals=contract.decimals,
        tick=contract.units(tick),
        minimum_price=None if minimum_price is None else contract.units(minimum_price),
        multiplier=f"{contract.multiplier:f}",
        currency=contract.currency,
        first_trading_day=month.first_trading_day,
        last_trading_day=month.last_trading_day,
        trading_ends_ns=month.trading_ends_ns,
        final_settlement_date=month.final_settlement_date,
    )
