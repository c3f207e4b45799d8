"""Put an account's margins in one currency together: value at risk, credits and deliveries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import Any

from zaraba.clearing.margin.groups import GroupMargin
from zaraba.clearing.margin.span import Charges
from zaraba.clearing.margin.value_at_risk import Exposure, Scenarios, loss_of

_Details = Mapping[str, dict[str, Any]]  # By the group's head.


def account_margin(
    groups: Sequence[GroupMargin], scenarios: Scenarios | None, paid: Mapping[str, int]
) -> int:
    """`paid` has the lots of each delivered month that the account has been settled for."""
    margin, revalued, scanned = 0, {}, {}
    for code, amount, detail in sorted(groups, key=lambda group: group.contract):
        if detail is None:
            margin += amount
            continue
        for symbol, (lots, each) in detail.get("delivery", {}).items():
            margin += ceil(max(0, lots - paid.get(symbol, 0)) * Fraction(each))
        if "confidence" in detail and scenarios is not None and code in scenarios.moves:
            revalued[code] = detail
        elif "charges" in detail:
            scanned[code] = detail
        else:
            margin += detail["portfolio"]
    if scenarios is not None and revalued:
        margin += _by_value_at_risk(revalued, scenarios)
    return margin + _with_credits(scanned)


def _by_value_at_risk(groups: _Details, scenarios: Scenarios) -> int:
    held = tuple(
        Exposure(code, detail["futures"], tuple(map(tuple, detail["options"])))
        for code, detail in groups.items()
    )
    # The groups differ only between a change of the setting and their next prices.
    confidence = max(Fraction(detail["confidence"]) for detail in groups.values())
    parts = zip(*map(_charges, groups.values()), strict=True)
    summed = Charges(*(sum(part, Fraction(0)) for part in parts))
    return summed._replace(loss=loss_of(scenarios, held, confidence)).margin()


def _with_credits(groups: _Details) -> int:
    """Form spreads in the venue file's order, each from the deltas that earlier ones have left."""
    charges = {code: _charges(detail) for code, detail in groups.items()}
    left = {code: Fraction(detail["delta"]) for code, detail in groups.items()}
    # A bought option may stand to lose less than its delta suggests, and earns that much less.
    risk_of_lot = {
        code: min(Fraction(groups[code]["range"]), charges[code].loss / abs(delta))
        for code, delta in left.items()
        if delta
    }
    offers = [(one, code) for code, detail in groups.items() for one in detail["credits"]]
    for (_, second, *ratio, percent), first in sorted(offers):
        if left[first] * left.get(second, 0) >= 0:
            continue
        legs = {first: Fraction(ratio[0]), second: Fraction(ratio[1])}
        spreads = min(abs(left[code]) / lots for code, lots in legs.items())
        for code, lots in legs.items():
            left[code] -= spreads * lots * (1 if left[code] > 0 else -1)
            credit = spreads * lots * risk_of_lot[code] * Fraction(percent) / 100
            charges[code] = charges[code]._replace(loss=charges[code].loss - credit)
    return sum(one.margin() for one in charges.values())


def _charges(detail: dict[str, Any]) -> Charges:
    return Charges(*map(Fraction, detail["charges"]))
