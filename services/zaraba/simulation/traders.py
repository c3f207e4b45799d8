"""Simulated traders. They say what they want; the simulator sends it through the gateway."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from zaraba.api import Instrument, Order

_LEVELS = 3


class Wish(NamedTuple):
    action: str
    fields: dict[str, str]


class FairValues:
    """A random walk for each contract, with each later month a little cheaper."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self.prices: dict[str, Decimal] = {}

    def of(self, instrument: Instrument) -> Decimal:
        if instrument.legs:
            return sum(
                (leg.ratio * self.prices[leg.instrument] for leg in instrument.legs), Decimal(0)
            )
        return self.prices[instrument.symbol]

    def drift(self, months: list[Instrument]) -> None:
        step = self._rng.choices([-1, 0, 1], [1, 6, 1])[0]
        for month in months:
            self.prices[month.symbol] = max(
                self.prices[month.symbol] + step * month.tick, 10 * month.tick
            )


class MarketMaker:
    """Keeps a few levels on both sides, and moves them as the fair value moves."""

    def __init__(
        self, rng: random.Random, new_id: Callable[[], str], find: Callable[[str], list[Order]]
    ) -> None:
        self._rng = rng
        self._new_id = new_id
        self._find = find
        self._quotes: dict[tuple[str, str, int], str] = {}

    def wishes(self, instrument: Instrument, fair: Decimal) -> Iterator[Wish]:
        moves = []
        for side, sign in (("buy", -1), ("sell", 1)):
            for level in range(1, (1 if instrument.legs else _LEVELS) + 1):
                key, price = (instrument.symbol, side, level), fair + sign * level * instrument.tick
                resting = self._find(self._quotes.get(key, ""))
                fields = {"instrument": instrument.symbol, "price": f"{price:f}"}
                if not resting:
                    self._quotes[key] = self._new_id()
                    terms = {
                        "id": self._quotes[key],
                        "side": side,
                        "qty": str(self._rng.randint(2, 10) * 5 * level),
                    }
                    moves.append((0, Wish("new", fields | terms)))
                elif (old := resting[0].price) is not None and old != price:
                    retreats = sign * (price - old) > 0
                    moves.append(
                        (-1 if retreats else 1, Wish("revise", fields | {"id": resting[0].id}))
                    )
        # The side that retreats goes first, so that the maker never trades with itself.
        return (wish for _, wish in sorted(moves, key=lambda move: move[0]))


class Taker:
    """Crosses the spread for a few lots, and pulls what has not traded by its next turn."""

    def __init__(
        self, rng: random.Random, new_id: Callable[[], str], find: Callable[[str], list[Order]]
    ) -> None:
        self._rng = rng
        self._new_id = new_id
        self._find = find
        self._last: dict[str, str] = {}

    def wishes(self, instrument: Instrument, fair: Decimal) -> Iterator[Wish]:
        rng = self._rng
        if self._find(stale := self._last.get(instrument.symbol, "")):
            yield Wish("cancel", {"id": stale, "instrument": instrument.symbol})
        side, sign = rng.choice([("buy", 1), ("sell", -1)])
        self._last[instrument.symbol] = order_id = self._new_id()
        terms = {
            "id": order_id,
            "instrument": instrument.symbol,
            "side": side,
            "qty": str(min(200, int(rng.paretovariate(1.2) * 3))),
            "price": f"{fair + sign * rng.choice([0, 1, 1, 1, 2]) * instrument.tick:f}",
            "account": rng.choice(["house", "customer"]),
        }
        yield Wish("new", terms)
