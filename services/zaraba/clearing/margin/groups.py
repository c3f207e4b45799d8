"""Margin a portfolio in one group, and keep what a margin across groups will need of it."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from zaraba.clearing.margin.span import Risk, charges_of, future_risk
from zaraba.rulebook.option_risk import YEAR_SECONDS, series_of
from zaraba.rulebook.scenarios import DELTA_PARTS, SCENARIO_PARTS, SCENARIOS, VOLATILITY_PARTS
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue


class Priced(NamedTuple):
    """An outright has its latest price, and the risk figures that came with it."""

    contract: Contract
    month: int
    price: int | None
    figures: Mapping[str, Any]
    rate: Fraction | None = Fraction(1)  # A cross pair's price in its currency, if there is one.


class GroupMargin(NamedTuple):
    """`amount` is the group's margin by itself. `detail` is JSON, and None if that is final.

    It has `portfolio`, the amount without deliveries, and as needed:

    - `delivery`: for each month, the lots that went to delivery and the margin of one;
    - `charges`, `delta` and `range`: the parts of the amount, and its net lots of the group's head;
    - `credits`: those that name this group first, each with its place in the venue file;
    - `confidence`, `futures` and `options`: what value at risk revalues.
    """

    contract: str
    amount: int
    detail: dict[str, Any] | None


def contracts_of(venue: Venue, head: Contract) -> list[str]:
    return [code for code, c in venue.contracts.items() if venue.margin_group(c) is head]


class Group:
    def __init__(self, venue: Venue, head: Contract, priced: Mapping[str, Priced]) -> None:
        self._venue, self._head, self._priced = venue, head, priced
        self._risks = {symbol: self._risk(one) for symbol, one in priced.items()}
        offers = venue.clearing.credits
        self._is_credited = any(head.code in credit.contracts for credit in offers)
        self._credits = [
            [place, credit.contracts[1], *map(str, (*credit.ratio, credit.percent))]
            for place, credit in enumerate(offers)
            if credit.contracts[0] == head.code
        ]

    def margin(self, nets: Mapping[str, int], awaiting: Mapping[str, int]) -> GroupMargin:
        """Margin net lots, and the gross lots of each month that has gone to delivery."""
        venue, head = self._venue, self._head
        nets = dict(sorted(nets.items()))
        futures = {venue.margined_with(self._priced[symbol].contract).code for symbol in nets}
        # Minis that are held without their large contract keep their own spread charge.
        lead = venue.contracts[futures.pop()] if len(futures) == 1 else head
        scale = Fraction(head.multiplier) / Fraction(lead.multiplier)
        held = [(self._risks[symbol], lots) for symbol, lots in nets.items()]
        charges = charges_of([(r._replace(delta=r.delta * scale), n) for r, n in held], lead.margin)
        detail = self._exposure(nets)
        if detail or self._is_credited:
            detail |= {
                "charges": list(map(str, charges)),
                "delta": str(sum(risk.delta * lots for risk, lots in held)),
                "range": str(head.margin.price_range),
                "credits": self._credits,
            }
        amount = portfolio = charges.margin()
        for symbol, lots in sorted(awaiting.items()):
            each = self._priced[symbol].contract.margin.price_range
            detail.setdefault("delivery", {})[symbol] = [lots, str(each)]
            amount += ceil(lots * Fraction(each))
        return GroupMargin(head.code, amount, detail | {"portfolio": portfolio} if detail else None)

    def _risk(self, held: Priced) -> Risk:
        contract = held.contract
        rules = self._venue.margined_with(contract).margin
        size = Fraction(contract.multiplier) / Fraction(self._head.multiplier)
        if contract.kind == "future":
            return future_risk(held.month, rules)._replace(delta=size)
        unit = _unit(contract)
        # A series that the model could not price is charged only the short option minimum.
        changes, part = held.figures.get("scenarios") or [0] * len(SCENARIOS), unit / SCENARIO_PARTS
        return Risk(
            held.month,
            [change * part for change in changes],
            Fraction(held.figures.get("delta", 0), DELTA_PARTS) * size,
            (held.price or 0) * unit,
            Fraction(rules.short_option_minimum),
        )

    def _exposure(self, nets: Mapping[str, int]) -> dict[str, Any]:
        """Return what value at risk revalues, or nothing if some position cannot be revalued."""
        rules = self._venue.clearing
        if rules.margin_method != "value_at_risk":
            return {}
        futures, options = Fraction(0), []
        for symbol, lots in nets.items():
            contract, _, price, figures, rate = self._priced[symbol]
            if price is None or rate is None:
                return {}
            if contract.kind == "future":
                futures += lots * price * _unit(contract) * rate
            elif figures.get("forward") is None:
                return {}
            else:
                size = float(lots * Fraction(contract.multiplier) * rate)
                forward = figures["forward"] / 10 ** self._venue.margined_with(contract).decimals
                volatility = figures["volatility"] / VOLATILITY_PARTS
                series = series_of(contract, symbol, figures["seconds_left"] / YEAR_SECONDS)
                options.append([size, forward, volatility, series.mirror, *series.option])
        return {"confidence": str(rules.confidence), "futures": float(futures), "options": options}


def _unit(contract: Contract) -> Fraction:
    return Fraction(contract.multiplier.scaleb(-contract.decimals))
