"""Script market abuse for surveillance to catch. planter.py decides when each plot is played."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from zaraba.api import Instrument, Level
from zaraba.simulation.traders import Wish
from zaraba.simulation.values import FairValues

Move = tuple[str, Wish] | float  # A move is a trader with its request, or a wait in seconds.
Plot = Iterator[Move]
ACCOMPLICE = "ROGUE0.1"
_SIDES = {1: "buy", -1: "sell"}


@dataclass
class Stage:
    """A plot acts through this: its member, its instrument, and ways to price and send orders."""

    member: str
    month: Instrument
    sign: int  # It is 1 if the plot pushes the price up, and -1 if down.
    rng: random.Random
    values: FairValues
    new_id: Callable[[], str]
    best: Callable[[str, int], Level | None]  # It gives the best level for a symbol and a side.
    patience: float  # A spoofer leaves its orders for at most this many seconds.

    def price(self, ticks: int = 0) -> Decimal:
        """Return the price that is `ticks` from the fair value, in the plot's direction."""
        return self.values.of(self.month) + self.sign * ticks * self.month.tick

    def order(
        self, way: int, lots: int, price: Decimal, trader: str = "", **more: str
    ) -> tuple[str, Wish]:
        """Make a limit order, in the plot's direction if `way` is 1 and against it if -1."""
        terms = {"side": _SIDES[self.sign * way], "qty": str(lots), "price": f"{price:f}"}
        fields = {"id": self.new_id(), "instrument": self.month.symbol} | terms | more
        return trader or f"{self.member}.1", Wish("new", fields)

    def take(self, way: int, lots: int, price: Decimal | None = None, **more: str) -> Plot:
        """Send an aggressive order and cancel what is left, since not every venue has IC (IOC)."""
        yield (order := self.order(way, lots, price or self.price(3 * way), **more))
        yield change(order, "cancel")


def change(move: tuple[str, Wish], action: str, **fields: str) -> tuple[str, Wish]:
    trader, wish = move
    return trader, Wish(action, {name: wish.fields[name] for name in ("id", "instrument")} | fields)


def wash(stage: Stage) -> Plot:
    """Trade back and forth, between two of the member's own desks or with an accomplice."""
    rng = stage.rng
    partner, lots = rng.choice([f"{stage.member}.2", ACCOMPLICE]), rng.randint(10, 80)
    for way in (1, -1, 1, -1):
        moves = (
            stage.order(way, lots, stage.price()),
            stage.order(-way, lots, stage.price(), partner),
        )
        yield from moves
        yield from (change(move, "cancel") for move in moves)
        yield rng.uniform(0.5, 4)


def spoofing(stage: Stage) -> Plot:
    rng = stage.rng
    layers = [
        stage.order(1, rng.randint(8, 40) * 10, stage.price(-2 - n))
        for n in range(rng.randint(2, 4))
    ]
    yield from layers
    yield from _keep_back(stage, layers)
    yield from stage.take(-1, rng.randint(2, 8))
    yield from _keep_back(stage, layers)
    yield from (change(layer, "cancel") for layer in layers)


def _keep_back(stage: Stage, layers: list[tuple[str, Wish]]) -> Plot:
    """Wait a random time, repricing the layered orders so that they stay just behind the market."""
    seconds = 0.2 * (stage.patience / 0.2) ** stage.rng.random()
    while seconds > 0:
        stood = stage.price()
        yield (look := min(seconds, 2.0, stage.patience / 10))
        seconds -= look
        for n, layer in enumerate(layers if stage.price() != stood else []):
            yield change(layer, "revise", price=f"{stage.price(-2 - n):f}")


def ramping(stage: Stage) -> Plot:
    """Take the best level again and again, while the market makers requote a tick further on."""
    for _ in range(stage.rng.randint(7, 10)):
        if level := stage.best(stage.month.symbol, -stage.sign):
            yield from stage.take(1, level.qty, level.price)
            stage.values.prices[stage.month.symbol] = level.price
        yield stage.rng.uniform(0.25, 1) * min(4, stage.patience / 6)


def front_running(stage: Stage) -> Plot:
    rng = stage.rng
    lots = rng.randint(5, 30)
    yield from stage.take(1, lots)
    yield rng.uniform(0.1, 10)
    yield from stage.take(1, rng.randint(100, 300), account="customer")
    yield rng.uniform(1, 5)
    yield from stage.take(-1, lots)


def auction_pull(stage: Stage) -> Plot:
    order = stage.order(1, stage.rng.randint(200, 900), stage.price(3))
    yield order
    yield stage.rng.uniform(0.5, 2.5)
    yield change(order, "cancel")


def flood(stage: Stage) -> Plot:
    for _ in range(stage.rng.randint(550, 700)):
        yield (order := stage.order(1, 1, stage.price(-8)))
        yield change(order, "cancel")


def large_position(stage: Stage) -> Plot:
    """Take a large position from an accomplice, and later trade it back."""
    lots = stage.rng.randint(10_500, 20_000)
    for way in (1, -1):
        offered = stage.order(-way, lots + 100, stage.price(), ACCOMPLICE)
        yield offered
        yield from stage.take(way, lots, stage.price())
        yield change(offered, "cancel")
        yield stage.rng.uniform(2, 10)
