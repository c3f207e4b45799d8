"""Define each detector's thresholds, in a table named for the kind of alert that it raises."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from zaraba.messages.values import AlertKind
from zaraba.rulebook.settings.setting_types import Lots, Minutes, Seconds, Table

Figure = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]
Share = Annotated[int, Field(strict=True, ge=0, le=100)]


class Wash(Table):
    min_lots: Lots = 1
    leg_lots: Lots = 20
    pair_lots: Lots = 5
    pair_ticks: Figure = 2
    pair_minutes: Minutes = 10


class Spoofing(Table):
    min_lots: Lots = 20
    ratio: Figure = 4
    book_percent: Share = 10
    pulled_percent: Share = 70
    quick_seconds: Seconds = 60
    away_ticks: Figure = 10
    slow_ratio: Figure = 10
    minutes: Minutes = 360


class Ramping(Table):
    steps: Annotated[Figure, Field(ge=2, le=100)] = 5
    ticks: Figure = 4
    gap_seconds: Seconds = 120
    volume_percent: Share = 70


class MarkingTheClose(Table):
    ticks: Figure = 4
    volume_percent: Share = 50
    last_seconds: Seconds = 120


class FrontRunning(Table):
    min_lots: Lots = 20
    house_lots: Lots = 5
    ticks: Figure = 2
    seconds: Seconds = 120
    quiet_minutes: Minutes = 10


class AuctionPull(Table):
    min_lots: Lots = 50
    seconds: Seconds = 60
    volume_percent: Share = 50


class Flood(Table):
    messages: Figure = 1_000
    seconds: Seconds = 1


class LargePosition(Table):
    lots: Lots = 10_000


class Surveillance(Table):
    off: tuple[AlertKind, ...] = ()
    repeat_minutes: Minutes = 10
    wash: Wash = Field(default_factory=Wash)
    spoofing: Spoofing = Field(default_factory=Spoofing)
    ramping: Ramping = Field(default_factory=Ramping)
    marking_the_close: MarkingTheClose = Field(default_factory=MarkingTheClose)
    front_running: FrontRunning = Field(default_factory=FrontRunning)
    auction_pull: AuctionPull = Field(default_factory=AuctionPull)
    flood: Flood = Field(default_factory=Flood)
    large_position: LargePosition = Field(default_factory=LargePosition)
