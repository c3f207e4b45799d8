"""Margin a portfolio that has not been traded, alone or added to an account's positions."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from sqlalchemy import Connection, select

from zaraba.clearing.margin.across_groups import account_margin
from zaraba.clearing.margin.groups import Group, GroupMargin, Priced
from zaraba.clearing.margin.holdings import Holder, latest_prices, lots_paid, lots_to_deliver
from zaraba.clearing.margin.value_at_risk import scenarios_on
from zaraba.clearing.tables import contracts, instruments, positions, prices
from zaraba.messages.events import Instrument
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import contract_code, strike_of
from zaraba.rulebook.option_risk import YEAR_SECONDS, risk_figures, series_of, years_left
from zaraba.rulebook.scenarios import VOLATILITY_PARTS
from zaraba.rulebook.settings.venue import Venue


class Added(NamedTuple):
    instrument: Instrument
    lots: int
    market_price: Decimal | None  # That of a future, or of what an option is on.


def margins_before_and_after(
    db: Connection, venue: Venue, holder: Holder | None, added: Sequence[Added], time_ns: int
) -> dict[str, tuple[int, int]]:
    """Return, by currency, the margin of the positions as they are now, and with `added`."""
    held: Counter[str] = Counter()
    awaiting: Counter[str] = Counter()
    if holder is not None:
        own = select(positions).filter_by(member=holder[0], account=holder[1])
        held.update({r.instrument: r.long - r.short for r in db.execute(own) if r.long != r.short})
        awaiting = lots_to_deliver(db, venue, list(venue.contracts), date.max)[holder]
    if unknown := {contract_code(symbol) for symbol in held} - venue.contracts.keys():
        raise Refusal(Reason.UNAVAILABLE, f"{min(unknown)} is only now being listed. Try again.")
    priced = latest_prices(db, venue, {*held, *awaiting}, date.max)
    after = held.copy()
    months = _Months(db, venue, time_ns)
    for one in added:
        after[one.instrument.symbol] += one.lots
        priced[one.instrument.symbol] = months.price(one)
    scenarios = scenarios_on(db, date.max)
    paid = lots_paid(db, awaiting, date.max)[holder] if holder else Counter()
    old, new = (_by_currency(venue, priced, nets, awaiting) for nets in (held, after))
    return {
        currency: (
            account_margin(old[currency], scenarios, paid),
            account_margin(new[currency], scenarios, paid),
        )
        for currency in sorted({one.contract.currency for one in priced.values()})
    }


def _by_currency(
    venue: Venue, priced: Mapping[str, Priced], nets: Counter[str], awaiting: Counter[str]
) -> dict[str, list[GroupMargin]]:
    groups: dict[str, dict[str, Priced]] = defaultdict(dict)
    for symbol, one in priced.items():
        groups[venue.margin_group(one.contract).code][symbol] = one
    found: dict[str, list[GroupMargin]] = defaultdict(list)
    for code, own in groups.items():
        head = venue.contracts[code]
        lots = ({s: held[s] for s in own if held[s]} for held in (nets, awaiting))
        found[head.currency].append(Group(venue, head, own).margin(*lots))
    return found


class _Months:
    """This prices an outright from its month's last settlement, or failing that from the market."""

    def __init__(self, db: Connection, venue: Venue, time_ns: int) -> None:
        self._db, self._venue, self._time_ns = db, venue, time_ns
        self._known: dict[tuple[str, int], dict[str, Priced]] = {}

    def price(self, one: Added) -> Priced:
        instrument = one.instrument
        contract, month = self._venue.contracts[instrument.contract], self._month(instrument)
        found = month.get(instrument.symbol)
        if contract.kind == "option":
            return found if found and found.figures["scenarios"] else self._modelled(one, month)
        if found is not None:
            return found
        known = latest_prices(self._db, self._venue, [instrument.symbol], date.max)
        found = known.get(instrument.symbol, Priced(contract, instrument.month, None, {}, None))
        if one.market_price is None:
            return found
        return found._replace(price=contract.units(one.market_price))

    def _month(self, instrument: Instrument) -> dict[str, Priced]:
        """Return a month's outrights that have been priced on the last settled day, or since."""
        code, _ = key = instrument.contract, instrument.month
        if key not in self._known:
            settled = self._db.scalar(select(contracts.c.settled_day).filter_by(code=code))
            own = select(instruments.c.symbol).filter_by(contract=code, month=instrument.month)
            recent = select(prices.c.instrument).where(
                prices.c.instrument.in_(own), prices.c.day >= (settled or date.min)
            )
            found = latest_prices(self._db, self._venue, set(self._db.scalars(recent)), date.max)
            self._known[key] = {s: one for s, one in found.items() if one.price is not None}
        return self._known[key]

    def _modelled(self, one: Added, month: Mapping[str, Priced]) -> Priced:
        """A series is valued as its nearest neighbour was, so that a spread of the two is fair."""
        instrument, contract = one.instrument, self._venue.contracts[one.instrument.contract]
        future = self._venue.margined_with(contract)
        neighbours = [
            (abs(Decimal(symbol.rpartition("-")[2]) - strike_of(instrument)), symbol)
            for symbol, other in month.items()
            if other.figures["volatility"] is not None
        ]
        figures = dict(month[min(neighbours)[1]].figures) if neighbours else {}
        figures.setdefault("volatility", round(contract.model.volatility * VOLATILITY_PARTS))
        if figures.get("forward") is None:
            if one.market_price is None:
                cause = f"{instrument.symbol} cannot be valued yet: what it is on has no price."
                raise Refusal(Reason.INVALID, cause)
            figures["forward"] = future.units(one.market_price)
            years = max(0.0, years_left(instrument, self._time_ns))
            figures["seconds_left"] = round(years * YEAR_SECONDS)
        series = series_of(contract, instrument.symbol, figures["seconds_left"] / YEAR_SECONDS)
        terms = figures["forward"] / 10**future.decimals, figures["volatility"] / VOLATILITY_PARTS
        figures["scenarios"], figures["delta"] = risk_figures(series, contract, future, *terms)
        price = round(series.value(*terms) * 10**contract.decimals)
        return Priced(contract, instrument.month, price, figures)
