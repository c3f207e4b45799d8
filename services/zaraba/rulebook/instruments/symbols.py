"""Parse an instrument's symbol into its canonical spelling. Only a shard knows what is listed."""

from __future__ import annotations

import operator
import re
from base64 import b32encode
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import lru_cache
from hashlib import sha256
from math import gcd
from typing import NamedTuple

from zaraba.messages.events import Leg
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.months import month_number, months_between
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.instruments.definitions import MAX_SYMBOL_LENGTH, contract_code
from zaraba.rulebook.instruments.strategies import (
    COMBINATION,
    DEFINITIONS,
    FAR_CALENDAR,
    PACK_MONTHS,
    PACKS,
    Definition,
    LegRule,
)
from zaraba.rulebook.numbers import places
from zaraba.rulebook.settings.contract import Contract, Strikes
from zaraba.rulebook.settings.venue import Venue

MAX_RATIO = 20
REFERENCE_LENGTH = 15
_SERIES = re.compile(r"([0-9]{4}-[CP])-([0-9]{1,12}(?:\.[0-9]{1,12})?)")
_MONTH = re.compile(r"([0-9]{2}(?:0[1-9]|1[0-2]))(?:\*([0-9]{1,3}))?")
_CLASSES = {"C": "call", "P": "put"}
_STRIKES: dict[str, tuple[Callable[[Decimal, Decimal], bool], str]] = {
    "same": (operator.eq, "the same strike as"),
    "higher": (operator.gt, "a higher strike than"),
    "lower": (operator.lt, "a lower strike than"),
    "other": (operator.ne, "another strike than"),
}
_OTHER_NAMES = {"synthetic": "reversal", "diagonal-straddle": "straddle-diagonal"}


class Strategy(NamedTuple):
    symbol: str
    kind: str
    definition: Definition
    legs: list[Leg]


class _Outright(NamedTuple):
    name: str  # This is the leg's symbol without the contract's code.
    month: int
    option_class: str
    strike: Decimal
    lots: int | None


def read_symbol(venue: Venue, text: str) -> tuple[Contract, str]:
    if len(text) > MAX_SYMBOL_LENGTH:
        raise _unknown(f"{quoted(text)} is too long for a symbol.")
    code = contract_code(text)
    contract = venue.contract(code)
    rest = text[len(code) :]
    if rest.startswith(":"):
        return contract, read_strategy(contract, text).symbol
    if contract.strikes and rest:
        return contract, f"{contract.code}-{_series(contract, contract.strikes, rest[1:].upper())}"
    return contract, contract.code + rest


def read_strategy(contract: Contract, text: str) -> Strategy:
    name, _, rest = text.partition(":")[2].partition(":")
    kind = _kind(contract, name.lower(), rest.upper())
    definition = definition_of(contract, kind)
    if kind == COMBINATION:
        return _read_combination(contract, definition, rest.upper())
    legs = [_outright(contract, part) for part in rest.upper().split("/")]
    # YYMM has no century, so it is taken from the first leg: 8003 follows 7912.
    legs = [
        x._replace(month=x.month + 10_000) if legs[0].month - x.month > 5_000 else x for x in legs
    ]
    rules = _rules_for(kind, definition, len(legs))
    for number, (leg, rule) in enumerate(zip(legs, rules, strict=True), 1):
        if fault := _fault(definition, rule, leg, legs[: number - 1]):
            raise _unknown(f"Leg {number} of a {kind}, {leg.name}, must {fault}.")
    ratios = [rule.ratio * (leg.lots or 1) for leg, rule in zip(legs, rules, strict=True)]
    _check_lowest_terms(kind, ratios)
    names = [f"{leg.name}*{leg.lots}" if (leg.lots or 1) > 1 else leg.name for leg in legs]
    return Strategy(
        f"{contract.code}:{kind}:{'/'.join(names)}",
        kind,
        definition,
        [
            Leg(instrument=f"{contract.code}-{leg.name}", ratio=n)
            for leg, n in zip(legs, ratios, strict=True)
        ],
    )


def definition_of(contract: Contract, kind: str) -> Definition:
    is_far = contract.strategies[kind].buys == "far"
    return FAR_CALENDAR if is_far else DEFINITIONS[contract.kind][kind]


def strategies_of(contract: Contract, legs: Sequence[Leg]) -> list[str]:
    """Return the symbols of the strategies that have exactly these legs, in this order.

    Where the legs make both a pack and a strip, the pack comes first.
    """
    faults, symbols = [], []
    for kind in sorted(contract.strategies, key=lambda kind: kind in ("strip", COMBINATION)):
        definition = definition_of(contract, kind)
        rules, is_strip = definition.legs * len(legs), definition.run == "strip"
        fits = len(legs) in [len(definition.legs) * n for n in definition.repeats] and all(
            (leg.ratio == rule.ratio or (is_strip and leg.ratio > 0))
            and rule.option_class in leg.instrument.upper().partition("-")[2]
            for leg, rule in zip(legs, rules, strict=False)
        )
        names = [x.instrument.partition("-")[2] + f"*{x.ratio}" * is_strip for x in legs]
        if kind == COMBINATION:
            names = [
                f"{'-' * (x.ratio < 0)}{x.instrument.partition('-')[2]}*{abs(x.ratio)}"
                for x in legs
            ]
        try:
            if fits or kind == COMBINATION:
                symbols.append(read_strategy(contract, f":{kind}:{'/'.join(names)}").symbol)
        except Refusal as refusal:
            faults.append(refusal.message)
    if symbols:
        return symbols
    cure = faults[0] if faults else "Give them as its buyer has them, in the rulebook's order."
    raise _unknown(f"These legs are no strategy of {contract.code}. {cure}")


def check_start(strategy: Strategy, listed_months: Sequence[int]) -> None:
    """Refuse a pack or bundle that is not counted from the front quarterly month."""
    run = strategy.definition.run
    if run in ("pack", "bundle"):
        quarters = [f"{month % 10000:04d}" for month in listed_months if month % 100 % 3 == 0]
        starts = quarters[::PACK_MONTHS][: len(PACKS) if run == "pack" else 1]
        if (first := strategy.legs[0].instrument.partition("-")[2]) not in starts:
            raise _unknown(f"Leg 1 of a {run}, {first}, must be {' or '.join(starts)}.")


@lru_cache(maxsize=50_000)
def market_reference(symbol: str) -> str:
    """Derive an instrument's fixed-length identifier from its symbol.

    It therefore stays the same however often the instrument is delisted and listed again.
    """
    kind = symbol.partition(":")[2].partition(":")[0]
    definition = DEFINITIONS["option" if "-C-" in symbol or "-P-" in symbol else "future"].get(kind)
    digest = b32encode(sha256(symbol.encode()).digest()).decode()
    return ((definition.code if definition else "0") + digest)[:REFERENCE_LENGTH]


def _read_combination(contract: Contract, definition: Definition, text: str) -> Strategy:
    """Parse a user-defined combination of option series.

    The legs are sorted and the first must be bought, so that each combination has only one symbol.
    """
    parts = text.split("/")
    _rules_for(COMBINATION, definition, len(parts))
    ratios: dict[_Outright, int] = {}
    for part in parts:
        name, _, lots = part.removeprefix("+").removeprefix("-").partition("*")
        leg = _outright(contract, name)
        if leg in ratios or not (
            re.fullmatch("[0-9]{0,2}", lots) and 1 <= int(lots or 1) <= MAX_RATIO
        ):
            cause = f"must differ from the other legs, and have from 1 to {MAX_RATIO} lots"
            raise _unknown(f"The leg {leg.name} of a combination {cause}.")
        ratios[leg] = int(lots or 1) * (-1 if part.startswith("-") else 1)
    _check_lowest_terms(COMBINATION, list(ratios.values()))
    legs = sorted(ratios, key=lambda leg: (leg.month, leg.option_class, leg.strike))
    if ratios[legs[0]] < 0:
        cure = "Turn every leg round, and trade the other side at the opposite price."
        raise _unknown(f"A combination must buy its first leg, {legs[0].name}. {cure}")
    names = [
        "-" * (ratios[leg] < 0) + leg.name + f"*{abs(ratios[leg])}" * (abs(ratios[leg]) > 1)
        for leg in legs
    ]
    made = [Leg(instrument=f"{contract.code}-{leg.name}", ratio=ratios[leg]) for leg in legs]
    return Strategy(
        f"{contract.code}:{COMBINATION}:{'/'.join(names)}", COMBINATION, definition, made
    )


def _check_lowest_terms(kind: str, ratios: list[int]) -> None:
    if gcd(*ratios) > 1:
        raise _unknown(f"A {kind}'s lots must be in their lowest terms. Divide by {gcd(*ratios)}.")


def _kind(contract: Contract, name: str, legs: str) -> str:
    """Find the kind of strategy that a name means.

    The rulebook's longer names are accepted too, and a missing `call-` or `put-` is taken from the
    first leg.
    """
    short = name.removesuffix("-spread").replace("diagonal-calendar", "diagonal")
    short = re.sub("^ratio-(call|put)$", r"\1-ratio", short)
    first_class = _CLASSES.get(legs[5:6])
    for kind in (
        name,
        _OTHER_NAMES.get(short, short),
        f"{first_class}-{name}",
        f"{first_class}-{short}",
    ):
        if kind in contract.strategies:
            return kind
    cure = suggestion(name, contract.strategies) if contract.strategies else "It offers none."
    raise Refusal(Reason.UNSUPPORTED, f"{contract.code} has no {quoted(name)} strategy. {cure}")


def _rules_for(kind: str, definition: Definition, count: int) -> list[LegRule]:
    rules = definition.legs
    counts = [len(rules) * times for times in definition.repeats]
    if count not in counts:
        many = len(counts) > 4
        allowed = f"{counts[0]} to {counts[-1]}" if many else " or ".join(map(str, counts))
        raise _unknown(f"A {kind} has {allowed} legs, with / between them, and this has {count}.")
    return rules * (count // len(rules))


def _fault(definition: Definition, rule: LegRule, leg: _Outright, before: list[_Outright]) -> str:
    if leg.option_class != rule.option_class:
        return f"be a {_CLASSES[rule.option_class]}"
    if leg.lots is not None and (definition.run != "strip" or not 1 <= leg.lots <= MAX_RATIO):
        return f"have no number of lots, unless in a strip and from 1 to {MAX_RATIO}"
    if definition.run and leg.month % 100 % 3:
        return "be a quarterly month"
    if before and (fault := _fault_beside(definition, rule, leg, before[-1])):
        return f"{fault} leg {len(before)}"
    return "differ from the other legs" if leg.name in [x.name for x in before] else ""


def _fault_beside(definition: Definition, rule: LegRule, leg: _Outright, last: _Outright) -> str:
    if "next" in rule.words:
        follows = (leg.month, leg.strike) > (last.month, last.strike)
        return "" if follows else "be in a later month, or at a higher strike, than"
    if "later" in rule.words and leg.month <= last.month:
        return "be in a later month than"
    if "later" not in rule.words and leg.month != last.month:
        return "be in the same month as"
    if definition.run in ("pack", "bundle") and months_between(last.month, leg.month) != 3:
        return "be the quarterly month next after"
    for word in rule.words & _STRIKES.keys():
        holds, wanted = _STRIKES[word]
        if not holds(leg.strike, last.strike):
            return f"have {wanted}"
    return ""


def _outright(contract: Contract, text: str) -> _Outright:
    if contract.strikes:
        name = _series(contract, contract.strikes, text)
        month, option_class, strike = name.split("-")
        return _Outright(name, month_number(month), option_class, Decimal(strike), None)
    found = _MONTH.fullmatch(text)
    if not found:
        raise _unknown(f"The leg {quoted(text)} is no month. Write YYMM, with / between legs.")
    lots = int(found[2]) if found[2] else None
    return _Outright(found[1], month_number(found[1]), "", Decimal(0), lots)


def _series(contract: Contract, strikes: Strikes, text: str) -> str:
    found = _SERIES.fullmatch(text)
    strike = Decimal(found[2] if found else 0)
    if not found or strike % strikes.step or not strikes.lowest <= strike <= strikes.highest:
        raise _unknown(
            f"{quoted(text)} is no series of {contract.code}. Write {contract.code}-YYMM-C-STRIKE "
            f"or -P-, with a strike from {strikes.lowest} to {strikes.highest} in steps of "
            f"{strikes.step}."
        )
    return f"{found[1]}-{strike:.{places(strikes.step)}f}"


def _unknown(cause: str) -> Refusal:
    return Refusal(Reason.UNKNOWN_INSTRUMENT, cause)
