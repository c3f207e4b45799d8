"""Check a file of scenarios for value at risk against the venue, and build its command."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from zaraba.files.scenarios import MAX_SCENARIO_ROWS
from zaraba.gateway.actions.request import Request, Routed
from zaraba.gateway.orders.fields import Fields
from zaraba.messages import commands as c
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.members import check_name
from zaraba.rulebook.settings.venue import Venue

MAX_SCENARIOS = 5_000
_KINDS = ("historical", "stress")
_NUMBER = re.compile(r"[+-]?([0-9]{1,20}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})?")
_BILLIONTHS_IN_PERCENT = 10**7
_MOST_PERCENT = 1_000


@dataclass
class _Scenario:
    line: int
    kind: str
    lines: dict[str, int] = field(default_factory=dict)  # These three are by contract.
    prices: dict[str, int] = field(default_factory=dict)
    volatilities: dict[str, int] = field(default_factory=dict)


def scenario_command(request: Request) -> Routed:
    """The request's legs are the file's rows, each with its `line`. Any fault refuses them all."""
    venue = request.venue
    found = _gather(venue, request.legs)
    heads = list(dict.fromkeys(venue.margin_group(one).code for one in venue.contracts.values()))
    scenarios = []
    for name, one in found.items():
        if missing := [code for code in heads if code not in one.lines]:
            cause = f"The scenario {quoted(name)} has no row for {', '.join(missing)}."
            raise Refusal(Reason.INVALID, f"Line {one.line}: {cause}")
        prices = [one.prices[code] for code in heads]
        volatilities = [one.volatilities[code] for code in heads]
        scenarios.append(c.MarketScenario(name, one.kind == "stress", prices, volatilities))
    if all(one.is_stress for one in scenarios):
        raise Refusal(Reason.INVALID, "There is no historical scenario. Give at least one.")
    command = c.LoadScenarios(request.time_ns, request.name, c.ScenarioSet(heads, scenarios))
    return [request.first_contract().shard], command


def _gather(venue: Venue, rows: Sequence[Fields]) -> dict[str, _Scenario]:
    if len(rows) > MAX_SCENARIO_ROWS:
        raise Refusal(Reason.INVALID, f"A scenario file has at most {MAX_SCENARIO_ROWS:,} rows.")
    found: dict[str, _Scenario] = {}
    for row in rows:
        try:
            _add(found, venue, row)
        except Refusal as refusal:
            raise Refusal(Reason.INVALID, f"Line {row['line']}: {refusal.message}") from None
    return found


def _add(found: dict[str, _Scenario], venue: Venue, row: Fields) -> None:
    name, line = check_name(row.get("scenario", ""), "scenario"), int(row["line"])
    kind = row.get("kind", _KINDS[0]).lower()
    if kind not in _KINDS:
        cause = f"The kind {quoted(kind)} is not offered. {suggestion(kind, _KINDS)}"
        raise Refusal(Reason.INVALID, cause)
    one, code = found.setdefault(name, _Scenario(line, kind)), _head(venue, row)
    if len(found) > MAX_SCENARIOS:
        raise Refusal(Reason.INVALID, f"A file has at most {MAX_SCENARIOS:,} scenarios.")
    if one.kind != kind:
        cause = f"The scenario {quoted(name)} is {kind} here, and {one.kind} on line {one.line}."
        raise Refusal(Reason.INVALID, cause)
    if code in one.lines:
        cause = f"The scenario {quoted(name)} moves {code} on line {one.lines[code]} too."
        raise Refusal(Reason.INVALID, f"{cause} Remove one.")
    price = _billionths(row.get("price_percent", ""), "price_percent")
    if price <= -100 * _BILLIONTHS_IN_PERCENT:
        raise Refusal(Reason.INVALID, "A price cannot fall by 100% or more.")
    one.lines[code], one.prices[code] = line, price
    one.volatilities[code] = _billionths(row.get("volatility_points", "0"), "volatility_points")


def _head(venue: Venue, row: Fields) -> str:
    contract = venue.contract(check_name(row.get("contract", ""), "contract"))
    head = venue.margin_group(contract).code
    if head != contract.code:
        raise Refusal(Reason.INVALID, f"{contract.code} moves with {head}. Give only {head}.")
    return head


def _billionths(text: str, name: str) -> int:
    if not _NUMBER.fullmatch(text):
        cause = f"{quoted(text)} is not a number" if text else "is empty"
        raise Refusal(Reason.INVALID, f"The {name} {cause}. Write one such as -1.25.")
    if abs(Decimal(text)) > _MOST_PERCENT:
        raise Refusal(Reason.INVALID, f"The {name} {quoted(text)} is beyond {_MOST_PERCENT:,}.")
    return round(Decimal(text) * _BILLIONTHS_IN_PERCENT)
