"""Define the public types of market data: an instrument's book, and the updates to it."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from zaraba.messages.values import Phase, PriceKind, Side


@dataclass(frozen=True, slots=True)
class Level:
    price: Decimal
    qty: int


@dataclass(frozen=True, slots=True)
class Settlement:
    kind: PriceKind
    day: date
    price: Decimal


@dataclass(frozen=True, slots=True)
class Status:
    """This gives an instrument's phase, and its prices and volume for the trading day."""

    phase: Phase
    indicative: Level | None
    reference: Decimal | None
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    last: Decimal | None
    volume: int
    settlements: list[Settlement]


@dataclass(frozen=True, slots=True)
class Book:
    """This is one instrument's order book, best prices first. The next update is `sequence` + 1."""

    instrument: str
    sequence: int
    bids: list[Level]
    offers: list[Level]
    implied_bid: Level | None
    implied_offer: Level | None
    status: Status


@dataclass(frozen=True, slots=True)
class LevelChange:
    """This gives the quantity now at a price. A quantity of 0 removes the level."""

    side: Side
    price: Decimal
    qty: int
    implied: bool
    is_new: bool


@dataclass(frozen=True, slots=True)
class Trade:
    time_ns: int
    trade: str
    qty: int
    price: Decimal
    kind: str


@dataclass(frozen=True, slots=True)
class Review:
    """This announces that an earlier trade is under review, stands, or has been invalidated."""

    trade: str
    state: Literal["under_review", "stands", "invalidated"]


@dataclass(slots=True)
class Update:
    """An update holds what has changed in one instrument. `status` is null if it is unchanged."""

    instrument: str
    sequence: int
    levels: list[LevelChange] = field(default_factory=list)
    trades: list[Trade] = field(default_factory=list)
    status: Status | None = None
    reviews: list[Review] = field(default_factory=list)
    quote_requests: list[int] = field(default_factory=list)  # Each is the size asked for.
