"""Keep the scenarios for value at risk, and find the loss of a portfolio over them."""

from __future__ import annotations

import json
from array import array
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from functools import lru_cache
from math import ceil
from typing import Any, NamedTuple

from sqlalchemy import Connection, Text, cast, select

from zaraba.clearing.tables import scenario_sets
from zaraba.messages.events import ScenariosLoaded
from zaraba.rulebook.option_models import Option
from zaraba.rulebook.option_risk import Series
from zaraba.storage.sql import upsert

_PARTS = 1_000_000_000
_PLACES = 4  # A loss is rounded to these first, or a float's last digit could add a yen.


class Scenarios:
    """These are one set's moves for each group, with the historical ones before the stresses."""

    def __init__(self, stored: dict[str, Any]) -> None:
        self.historical: int = stored["historical"]
        self.moves = {
            code: ([p / _PARTS for p in prices], [v / _PARTS for v in volatilities])
            for code, (prices, volatilities) in stored["moves"].items()
        }


class Exposure(NamedTuple):
    contract: str
    futures: float  # The value of its futures, net.
    # Each has the money in a point, the forward, the volatility, the mirror and the option's terms.
    options: tuple[tuple[Any, ...], ...]


def store_scenarios(db: Connection, loaded: ScenariosLoaded) -> None:
    ordered = sorted(loaded.scenarios.scenarios, key=lambda one: one.is_stress)
    moves = {
        code: [[one.prices[n] for one in ordered], [one.volatilities[n] for one in ordered]]
        for n, code in enumerate(loaded.scenarios.contracts)
    }
    value = {"historical": sum(not one.is_stress for one in ordered), "moves": moves}
    upsert(db, scenario_sets, [{"trading_day": loaded.trading_day, "value": value}])


def scenarios_on(db: Connection, day: date) -> Scenarios | None:
    first_day = scenario_sets.c.trading_day
    latest = select(cast(scenario_sets.c.value, Text)).where(first_day <= day)
    text = db.scalar(latest.order_by(first_day.desc()).limit(1))
    return None if text is None else _parsed(text)


@lru_cache(maxsize=2)
def _parsed(text: str) -> Scenarios:
    """The same text gives the same object, which is what the caches below know a set by."""
    return Scenarios(json.loads(text))


# Each movement of collateral reviews every account, and few of them have changed.
@lru_cache(maxsize=16_384)
def loss_of(scenarios: Scenarios, held: tuple[Exposure, ...], confidence: Fraction) -> Fraction:
    """Return the historical loss at `confidence` per cent, or the worst stress loss if more."""
    losses = [0.0] * len(scenarios.moves[held[0].contract][0])
    for code, futures, options in held:
        parts: list[tuple[float, Sequence[float]]] = [(futures, scenarios.moves[code][0])]
        parts += [(one[0], _changes(scenarios, code, one[1:])) for one in options]
        for size, changes in parts:
            losses = [loss - size * change for loss, change in zip(losses, changes, strict=True)]
    history, stresses = sorted(losses[: scenarios.historical]), losses[scenarios.historical :]
    rank = ceil(len(history) * confidence / 100)
    return Fraction(f"{max([0.0, *history[rank - 1 : rank], *stresses]):.{_PLACES}f}")


@lru_cache(maxsize=4_096)
def _changes(scenarios: Scenarios, code: str, terms: tuple[Any, ...]) -> Sequence[float]:
    forward, volatility, mirror, *option = terms
    series = Series(Option(*option), mirror)
    now = series.value(forward, volatility)
    moves = zip(*scenarios.moves[code], strict=True)
    return array("d", [series.value(forward * (1 + p), volatility + v) - now for p, v in moves])
