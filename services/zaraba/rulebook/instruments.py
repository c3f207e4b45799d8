"""Instruments' symbols and definitions: futures, option series and calendar spreads."""

from __future__ import annotations

import re
from decimal import Decimal

from zaraba.messages.events import Instrument, Leg
from zaraba.messages.values import Implied, InstrumentKind, Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.months import Month
from zaraba.rulebook.numbers import format_price, places
from zaraba.rulebook.settings import Contract, Strikes
from zaraba.rulebook.venue import Venue

MAX_SYMBOL_LENGTH = 200
_SERIES = re.compile(r"([0-9]{4}-[CP])-([0-9]{1,12}(?:\.[0-9]{1,12})?)")


def contract_code(symbol: str) -> str:
    return symbol.partition(":")[0].partition("-")[0]


def is_strategy(symbol: str) -> bool:
    return ":" in symbol


def read_symbol(venue: Venue, text: str) -> tuple[Contract, str]:
    """The contract that `text` names, and its one spelling. Only the shard knows what is listed."""
    if len(text) > MAX_SYMBOL_LENGTH:
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{quoted(text)} is too long for a symbol.")
    code = contract_code(text)
    contract = venue.contracts.get(code.upper()) if code not in venue.contracts else None
    contract = contract or venue.contract(code)
    rest = text[len(code) :]
    if rest.startswith(":"):
        kind, _, legs = rest[1:].partition(":")
        if kind.lower() not in contract.strategies:
            offered = ", ".join(contract.strategies) or "no strategies"
            cause = f"{contract.code} has no {quoted(kind)} strategy. It offers {offered}."
            raise Refusal(Reason.UNSUPPORTED, cause)
        return contract, f"{contract.code}:{kind.lower()}:{legs.upper()}"
    if contract.strikes and rest:
        return contract, f"{contract.code}-{_series(contract, contract.strikes, rest[1:].upper())}"
    return contract, contract.code + rest


def _series(contract: Contract, strikes: Strikes, text: str) -> str:
    found = _SERIES.fullmatch(text)
    strike = Decimal(found[2] if found else 0)
    if not found or strike % strikes.step or not strikes.lowest <= strike <= strikes.highest:
        raise Refusal(
            Reason.UNKNOWN_INSTRUMENT,
            f"{quoted(text)} is no series of {contract.code}. Write {contract.code}-YYMM-C-STRIKE "
            f"or -P-, with a strike from {strikes.lowest} to {strikes.highest} in steps of "
            f"{strikes.step}.",
        )
    return f"{found[1]}-{strike:.{places(strikes.step)}f}"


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
    return _define(contract, symbol, InstrumentKind.OPTION, month, contract.tick, lowest)


def calendar_spread(contract: Contract, near: Month, far: Month) -> Instrument:
    """Buying it buys the near month and sells the far one. It ends with the near month."""
    rules = contract.strategies["calendar"]
    codes = month_code(near.number), month_code(far.number)
    starts = [month.first_trading_day for month in (near, far) if month.first_trading_day]
    spread = _define(
        contract,
        f"{contract.code}:calendar:{codes[0]}/{codes[1]}",
        InstrumentKind.STRATEGY,
        near,
        rules.tick or contract.tick,
        None,
    )
    spread.legs = [Leg(f"{contract.code}-{codes[0]}", 1), Leg(f"{contract.code}-{codes[1]}", -1)]
    spread.implied = rules.implied
    spread.first_trading_day = max(starts, default=None)
    return spread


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
