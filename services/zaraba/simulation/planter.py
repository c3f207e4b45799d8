"""Play plots of abuse among the honest traders, one at a time, and keep a list of them."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from itertools import cycle, pairwise
from typing import NamedTuple

from zaraba.api import Instrument, Level
from zaraba.messages.values import AlertKind, Phase, Span
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import SECOND_NS
from zaraba.rulebook.calendar.timetable import business_day_at, moments_of
from zaraba.simulation import abuse
from zaraba.simulation.traders import Wish
from zaraba.simulation.values import FairValues

_ANY_TIME = {
    AlertKind.SPOOFING: abuse.spoofing,
    AlertKind.WASH: abuse.wash,
    AlertKind.RAMPING: abuse.ramping,
    AlertKind.FRONT_RUNNING: abuse.front_running,
    AlertKind.FLOOD: abuse.flood,
    AlertKind.LARGE_POSITION: abuse.large_position,
}
_PLOTS = _ANY_TIME | {
    AlertKind.AUCTION_PULL: abuse.auction_pull,
    AlertKind.MARKING_THE_CLOSE: abuse.ramping,
}
_LEAD_SECONDS = {AlertKind.AUCTION_PULL: 4, AlertKind.MARKING_THE_CLOSE: 45}
_MEMBERS = {kind: f"ROGUE{number}" for number, kind in enumerate(_PLOTS, 1)}
TRADERS = [
    abuse.ACCOMPLICE,
    *(f"{m}.1" for m in _MEMBERS.values()),
    f"{_MEMBERS[AlertKind.WASH]}.2",
]


class Pace(NamedTuple):
    pause_seconds: float = 20  # This is the wait between two plots.
    patience_seconds: float = 3


class Planted(NamedTuple):
    kind: AlertKind
    member: str
    time_ns: int


class Planter:
    def __init__(
        self,
        rulebook: Rulebook,
        rng: random.Random,
        values: FairValues,
        new_id: Callable[[], str],
        best: Callable[[str, int], Level | None],
        pace: Pace,
    ) -> None:
        self._rulebook = rulebook
        self._pace = pace
        self._rng = rng
        self._values = values
        self._new_id = new_id
        self._best = best
        self._kinds = cycle(_ANY_TIME)
        self._plot: abuse.Plot | None = None
        self._next_ns = 0
        self._played_for_ns = 0
        self.wake_ns = 0
        self.planted: list[Planted] = []

    def wishes(self, now_ns: int, month: Instrument) -> Iterator[tuple[str, Wish]]:
        if self._plot is None and (kind := self._due(now_ns, month)):
            member, sign = _MEMBERS[kind], self._rng.choice([1, -1])
            stage = abuse.Stage(
                member=member,
                month=month,
                sign=sign,
                rng=self._rng,
                values=self._values,
                new_id=self._new_id,
                best=self._best,
                patience=self._pace.patience_seconds,
            )
            self._plot = _PLOTS[kind](stage)
            self.planted = [*self.planted[-999:], Planted(kind, member, now_ns)]
        if self._plot is None or now_ns < self.wake_ns:
            return
        for move in self._plot:
            if not isinstance(move, tuple):
                self.wake_ns = now_ns + int(move * SECOND_NS)
                return
            yield move
        self._plot, self._next_ns = None, now_ns + int(self._pace.pause_seconds * SECOND_NS)

    def _due(self, now_ns: int, month: Instrument) -> AlertKind | None:
        """Choose the plot to start now, if any, so that the next period cannot cut it short."""
        contract = self._rulebook.venue.contracts[month.contract]
        day = business_day_at(self._rulebook, contract, now_ns)
        for present, coming in pairwise(moments_of(self._rulebook, contract, day)):
            if not present.time_ns <= now_ns < coming.time_ns:
                continue
            seconds, kind = (coming.time_ns - now_ns) / SECOND_NS, None
            if month.phase is Phase.PRE_OPEN:
                kind = AlertKind.AUCTION_PULL
            elif Span.TRADING_DAY in coming.ends or Span.DAY in coming.ends:
                kind = AlertKind.MARKING_THE_CLOSE
            if kind and seconds <= _LEAD_SECONDS[kind] and self._played_for_ns != coming.time_ns:
                self._played_for_ns = coming.time_ns
                return kind
            has_time = seconds > 2 * self._pace.patience_seconds + 120
            if month.phase is Phase.CONTINUOUS and has_time and now_ns >= self._next_ns:
                return next(self._kinds)
        return None
