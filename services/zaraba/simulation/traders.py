"""Decide what each simulated trader wants to send. simulator.py sends it through the gateway."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from zaraba.api import Instrument, Order
from zaraba.messages.values import InstrumentKind, TradingMethod
from zaraba.rulebook.settings.contract import Contract
from zaraba.simulation.values import tick_near

_LEVELS = 3
_SIDES = (("buy", 1), ("sell", -1))


class Wish(NamedTuple):
    """A wish is a request that a simulated trader wants to send: new, revise or cancel."""

    action: str
    fields: dict[str, str]


class Trader(ABC):
    def __init__(
        self, rng: random.Random, new_id: Callable[[], str], find: Callable[[str], list[Order]]
    ) -> None:
        self._rng = rng
        self._new_id = new_id
        self._find = find
        # The key is an instrument and the order's purpose.
        self._ids: dict[tuple[str, str], str] = {}

    @abstractmethod
    def wishes(self, contract: Contract, instrument: Instrument, fair: Decimal) -> Iterator[Wish]:
        """Yield the trader's next requests for an instrument, in the order to send them."""

    def _resting(self, instrument: Instrument, purpose: str) -> Order | None:
        return next(iter(self._find(self._ids.get((instrument.symbol, purpose), ""))), None)

    def _new(self, instrument: Instrument, purpose: str, **terms: str) -> Wish:
        self._ids[instrument.symbol, purpose] = order_id = self._new_id()
        return Wish("new", {"id": order_id, "instrument": instrument.symbol} | terms)


class MarketMaker(Trader):
    """A market maker quotes a few levels on both sides, and moves them with the fair value."""

    def wishes(self, contract: Contract, instrument: Instrument, fair: Decimal) -> Iterator[Wish]:
        tick = tick_near(instrument, fair)
        levels = _LEVELS if instrument.kind is InstrumentKind.FUTURE else 1
        retreats: list[Wish] = []
        advances: list[Wish] = []
        for side, sign in _SIDES:
            for level in range(1, levels + 1):
                purpose, price = f"{side} {level}", fair - sign * level * tick
                old = self._resting(instrument, purpose)
                if old and old.price == price:
                    continue
                if old and old.price is not None and "price" in contract.orders.revise:
                    wish = Wish("revise", _names(old) | {"price": f"{price:f}"})
                    (retreats if sign * (price - old.price) < 0 else advances).append(wish)
                    continue
                if old:
                    retreats.append(Wish("cancel", _names(old)))
                qty = str(self._rng.randint(2, 10) * 5 * level)
                advances.append(
                    self._new(instrument, purpose, side=side, qty=qty, price=f"{price:f}")
                )
        # The side that retreats goes first, so that the maker never trades with itself.
        return iter(retreats + advances)


class Taker(Trader):
    """A taker crosses the spread for a few lots, and cancels what is left on its next turn."""

    def wishes(self, contract: Contract, instrument: Instrument, fair: Decimal) -> Iterator[Wish]:
        rng, tick = self._rng, tick_near(instrument, fair)
        for purpose in ("limit", "trigger"):
            if stale := self._resting(instrument, purpose):
                yield Wish("cancel", _names(stale))
        side, sign = rng.choice(_SIDES)
        terms = {
            "side": side,
            "qty": str(min(200, int(rng.paretovariate(1.2) * 3))),
            "account": rng.choice(["house", "customer"]),
        }
        has_pairs = contract.method is TradingMethod.MARKET_MAKING
        if has_pairs and "oco" in contract.orders.features and rng.random() < 0.2:
            limit = self._new(instrument, "limit", price=f"{fair:f}", **terms)
            trigger = f"{fair + 2 * sign * tick:f}"
            yield limit
            yield self._new(instrument, "trigger", trigger=trigger, oco=limit.fields["id"], **terms)
        else:
            price = fair + sign * rng.choice([0, 1, 1, 1, 2]) * tick
            yield self._new(instrument, "limit", price=f"{price:f}", **terms)


class Investor(Trader):
    """An investor sometimes works a large order, resting behind the market or taking in slices."""

    _sign = _left = 0

    def wishes(self, contract: Contract, instrument: Instrument, fair: Decimal) -> Iterator[Wish]:
        rng, tick = self._rng, tick_near(instrument, fair)
        if waiting := self._resting(instrument, "part"):
            if rng.random() < 0.01:
                yield Wish("cancel", _names(waiting))
        elif self._left > 0:
            if rng.random() < 0.1:
                lots = rng.randint(5, 25)
                self._left -= lots
                terms = {"qty": str(lots), "price": f"{fair + self._sign * tick:f}"}
                side = "buy" if self._sign > 0 else "sell"
                yield self._new(instrument, "part", side=side, **terms)
        elif rng.random() < 0.01:
            (side, sign), lots = rng.choice(_SIDES), rng.randint(5, 50) * 10
            if rng.random() < 0.5:
                self._sign, self._left = sign, lots
            else:
                price = f"{fair - sign * rng.randint(1, 5) * tick:f}"
                yield self._new(instrument, "part", side=side, qty=str(lots), price=price)


def _names(order: Order) -> dict[str, str]:
    return {"id": order.id, "instrument": order.instrument}
