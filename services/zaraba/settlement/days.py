"""Work out one contract's prices at one moment, from inputs that were frozen at that moment.

A correction changes the inputs and comes here again, so a corrected price is the one that would
have been made in the first place. The inputs include the futures that the contract depends on.
"""

from __future__ import annotations

from decimal import Decimal
from itertools import groupby

from zaraba.messages.commands import SettlementPrice
from zaraba.messages.events import (
    Instrument,
)
from zaraba.messages.snapshots import PriceHistory, SettledDay
from zaraba.messages.values import Method, PriceKind
from zaraba.rulebook.calendar.months import months_between
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue
from zaraba.settlement.methods import Sheet, last_trade, priced
from zaraba.settlement.volatility import Evidence, OptionMonth


def related_futures(venue: Venue, contract: Contract) -> list[Contract]:
    """Return the futures that a contract needs: its large one, and for options the minis too."""
    if contract.underlying:
        large = venue.contracts[venue.contracts[contract.underlying].lead]
        return [
            large,
            *(c for c in venue.contracts.values() if c.rank == 1 and c.lead == large.code),
        ]
    return [venue.contracts[contract.follows]] if contract.follows else []


def prices_of(venue: Venue, day: SettledDay) -> list[SettlementPrice]:
    contract = venue.contracts[day.contract]
    own = [o for o in day.inputs if o.instrument.contract == contract.code]
    held = set(day.held)
    wanted = [
        o
        for o in own
        if _still_trades(contract, day, o)
        or (day.kind is not PriceKind.CLOSING and o.instrument.symbol in held)
    ]
    if contract.kind == "option":
        prices = _option_prices(venue, contract, day, wanted)
    else:
        prices = list(_futures_prices(venue, contract, day, wanted).values())
    # On its last day, a month closes at its final price (TFX Article 82.4).
    prices += [
        priced(o, o.final_price, Method.FINAL)
        for o in own
        if day.kind is PriceKind.CLOSING
        and o.instrument.last_trading_day == day.day
        and o.final_price is not None
    ]
    places = {o.instrument.symbol: n for n, o in enumerate(own)}
    return sorted(prices, key=lambda found: places[found.instrument])


def _still_trades(contract: Contract, day: SettledDay, outright: PriceHistory) -> bool:
    """Say whether an outright is priced with the others, though it may just have expired."""
    last_day, ends_ns = outright.instrument.last_trading_day, outright.instrument.trading_ends_ns
    if not outright.expired or (day.kind is PriceKind.CLOSING and (last_day or day.day) > day.day):
        return True
    if outright.final_price is not None or day.kind is PriceKind.INTRADAY or last_day != day.day:
        return False
    ends_with_day = day.kind is PriceKind.DAILY and (ends_ns or 0) >= day.time_ns
    return ends_with_day or contract.settlement.daily_on_last_day


def _futures_prices(
    venue: Venue, contract: Contract, day: SettledDay, months: list[PriceHistory]
) -> dict[str, SettlementPrice]:
    large = _related(venue, venue.contracts[contract.follows], day) if contract.follows else []
    by_month = {instrument.month: price for instrument, price in large}
    sheet = Sheet(contract, day, [o for o in months if _still_trades(contract, day, o)], by_month)
    sheet.fill(contract.price_methods)
    sheet.apply(last_trade)
    # A month that awaits its final price neither follows the other months nor leads them.
    sheet.outrights = months
    sheet.fill(name for name in contract.price_methods if name == "large_contract")
    sheet.fall_back()
    return sheet.prices


def _related(venue: Venue, future: Contract, day: SettledDay) -> list[tuple[Instrument, Decimal]]:
    """Return another contract's prices. If it has just settled, they are what it was given."""
    months = [o for o in day.inputs if o.instrument.contract == future.code]
    found = _futures_prices(venue, future, day, [o for o in months if o.final_price is None])
    units = {symbol: price.price for symbol, price in found.items()}
    units |= {o.instrument.symbol: o.final_price for o in months if o.final_price is not None}
    return [
        (o.instrument, Decimal(units[o.instrument.symbol]).scaleb(-future.decimals))
        for o in months
        if o.instrument.symbol in units
    ]


def _option_prices(
    venue: Venue, contract: Contract, day: SettledDay, series: list[PriceHistory]
) -> list[SettlementPrice]:
    """Price each series by the model, unless an earlier method has. All get their risk from it."""
    future, methods = venue.margined_with(contract), contract.price_methods
    related = related_futures(venue, contract)
    futures = [pair for other in related for pair in _related(venue, other, day)]
    prices: list[SettlementPrice] = []
    for _, group in groupby(series, lambda o: o.instrument.month):
        sheet = Sheet(contract, day, month := list(group), {})
        sheet.fill(methods[: methods.index("model")] if "model" in methods else methods)
        forward = _forward(contract, day, month[0].instrument, futures)
        if forward is None or "model" not in methods:
            sheet.fall_back(has_neighbours=False)
        if forward is None:
            prices += sheet.prices.values()
            continue
        model = OptionMonth(contract, future, future.units(forward), day.time_ns, states_terms=True)
        overrides, evidence = sheet.overrides, []
        for one in month:
            symbol = one.instrument.symbol
            # An override moves the curve only where the price that it replaces had a part in it.
            shapes_curve = one.traded_price is not None or one.mid_price is not None
            found = sheet.prices.get(symbol) or (overrides.get(symbol) if shapes_curve else None)
            evidence.append(Evidence(one, found, one.mid_price, _moved(future, day, one, futures)))
        for one, found in zip(month, model.settle(evidence), strict=True):
            override = overrides.get(found.instrument)
            prices.append(found if override is None else model.replacing(one, found, override))
    return prices


def _moved(
    future: Contract,
    day: SettledDay,
    series: PriceHistory,
    futures: list[tuple[Instrument, Decimal]],
) -> float:
    """An earlier trade shows a volatility only beside the price of what it was on at the time."""
    then = series.window[-1].underlying if series.window else None
    prices = (future.units(p) for one, p in futures if one.symbol == series.instrument.underlying)
    now = next(prices, None) if series.instrument.underlying else day.base
    return 0 if then is None or now is None else (now - then) * 10.0**-future.decimals


def _forward(
    contract: Contract,
    day: SettledDay,
    series: Instrument,
    futures: list[tuple[Instrument, Decimal]],
) -> Decimal | None:
    """Return the price of what an option month is on."""
    if not contract.underlying:
        return None if day.base is None else Decimal(day.base).scaleb(-contract.decimals)
    for future, price in futures if not contract.settlement.in_cash else ():
        if future.symbol == series.underlying:  # It is exercised into this very month.
            return price
    by_month = {future.month: (future, price) for future, price in reversed(futures)}
    before = max((month for month in by_month if month <= series.month), default=None)
    after = min((month for month in by_month if month >= series.month), default=None)
    if before is None or after is None or before == after:
        only = before or after
        return None if only is None else by_month[only][1]
    (near, low), (far, high) = by_month[before], by_month[after]
    start, now, end = (one.trading_ends_ns or 0 for one in (near, series, far))
    if not 0 < start <= now <= end or start == end:
        start, now, end = 0, months_between(before, series.month), months_between(before, after)
    return low + (high - low) * (now - start) / (end - start)
