"""Build the definitions of futures, option series and strategies from a contract's settings."""

from __future__ import annotations

from decimal import Decimal

from zaraba.messages.events import Instrument, Leg, TickBand
from zaraba.messages.values import Implied, InstrumentKind
from zaraba.rulebook.calendar.months import ROLLING, Month
from zaraba.rulebook.instruments.strategies import DEFINITIONS
from zaraba.rulebook.numbers import format_price
from zaraba.rulebook.settings.contract import Contract

MAX_SYMBOL_LENGTH = 200
# An identification code counts its year digit from this year (OSE 20-year JGB outline, Reference
# 2).
_YEAR_OF_DIGIT_0 = 2015


def contract_code(symbol: str) -> str:
    return symbol.partition(":")[0].partition("-")[0]


def is_strategy(symbol: str) -> bool:
    return ":" in symbol


def option_class(instrument: Instrument) -> str:
    """Return C for a call, P for a put, and an empty string for anything else."""
    return instrument.symbol.split("-")[2] if instrument.kind is InstrumentKind.OPTION else ""


def strike_of(option: Instrument) -> Decimal:
    return Decimal(option.symbol.split("-")[3])


def month_code(number: int) -> str:
    return "" if number == ROLLING else f"{number % 10000:04d}"


def future(contract: Contract, month: Month) -> Instrument:
    symbol = _future_symbol(contract.code, month.number)
    made = _define(
        contract, symbol, InstrumentKind.FUTURE, month, contract.tick, contract.minimum_price
    )
    if contract.underlying_code and not contract.rolling:
        year, number = divmod(month.number, 100)
        made.code = f"16{(year - _YEAR_OF_DIGIT_0) % 10}{number:02d}00{contract.underlying_code}"
    return made


def option_series(contract: Contract, month: Month, symbol: str) -> Instrument:
    lowest = contract.tick if contract.minimum_price is None else contract.minimum_price
    series = _define(contract, symbol, InstrumentKind.OPTION, month, contract.tick, lowest)
    if contract.underlying:
        series.underlying = _future_symbol(contract.underlying, month.underlying)
    return series


def strategy(contract: Contract, symbol: str, legs: list[Leg], months: list[Month]) -> Instrument:
    """Define a strategy from its legs and their `months`. It expires with the nearest leg."""
    kind = strategy_kind(symbol)
    rules, near = contract.strategies[kind], min(months, key=lambda month: month.number)
    made = _define(
        contract, symbol, InstrumentKind.STRATEGY, near, rules.tick or contract.tick, None
    )
    made.legs, made.tick_bands = legs, []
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


def _future_symbol(code: str, month: int) -> str:
    return code if month == ROLLING else f"{code}-{month_code(month)}"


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
        tick_bands=[
            TickBand(above=contract.units(t.above), tick=contract.units(t.tick))
            for t in contract.ticks
        ],
        minimum_price=None if minimum_price is None else contract.units(minimum_price),
        multiplier=f"{contract.multiplier:f}",
        currency=contract.currency,
        first_trading_day=month.first_trading_day,
        last_trading_day=month.last_trading_day,
        trading_ends_ns=month.trading_ends_ns,
        final_settlement_date=month.final_settlement_date,
        method=contract.method,
    )
