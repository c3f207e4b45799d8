"""Keep the fair value that simulated traders put on each instrument."""

from __future__ import annotations

import random
from datetime import date
from decimal import Decimal

from zaraba.api import Instrument
from zaraba.rulebook.fair_value import fair_value
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

_FLOOR_TICKS = 10
_DAYS_WITH_NO_EXPIRY = 90


class FairValues:
    """Each future's fair value takes a random walk, which its minis and options follow."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self.prices: dict[str, Decimal] = {}

    def of(self, instrument: Instrument) -> Decimal:
        legs = [leg.ratio * self.prices[leg.instrument] for leg in instrument.legs]
        return sum(legs, Decimal(0)) if legs else self.prices[instrument.symbol]

    def first(self, contract: Contract, month: Instrument, place: int) -> Decimal:
        """Choose a starting value for a month that has no price.

        A mini takes its full-size future's. Any other starts near the contract's typical price, a
        little lower for each later month.
        """
        led = self.prices.get(f"{contract.lead}-{month.month}")
        price = led or typical_price(contract) - 6 * place * month.tick
        return price // month.tick * month.tick

    def drift(self, venue: Venue, contract: Contract) -> None:
        lead = venue.contracts[contract.lead]
        step = self._rng.choices([-1, 0, 1], [1, 6, 1])[0] * lead.tick
        for symbol, price in self.prices.items():
            moved = venue.contracts[contract_code(symbol)]
            if moved.lead == lead.code and moved.kind == "future":
                ticks = (price + step) // moved.tick
                self.prices[symbol] = max(ticks, Decimal(_FLOOR_TICKS)) * moved.tick

    def value_series(
        self, contract: Contract, series: Instrument, underlying: Decimal, today: date
    ) -> None:
        option_class, strike = series.symbol.split("-")[-2:]
        last_day = series.last_trading_day
        days = (last_day - today).days if last_day else _DAYS_WITH_NO_EXPIRY
        terms = 1 if option_class == "C" else -1, Decimal(strike), underlying, days
        value = fair_value(contract.model, *terms, contract.model.volatility)
        value = max(value, _FLOOR_TICKS * series.tick)
        tick = tick_near(series, value)
        self.prices[series.symbol] = value // tick * tick


def typical_price(contract: Contract) -> Decimal:
    return contract.typical_price or 10_000 * contract.tick


def tick_near(instrument: Instrument, price: Decimal) -> Decimal:
    """Return a tick that stays valid somewhat above `price`, where the tick may be coarser."""
    return max([instrument.tick, *(t.tick for t in instrument.ticks if price * 2 > t.above)])
