"""The consume loop's figures: plain numbers on the hot path, turned into metrics when scraped."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prometheus_client import Metric

_BOUNDS_SECONDS = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 5)
_COUNTERS = {
    "consumed": ("zaraba_messages_consumed", "Messages that the service has applied."),
    "produced": ("zaraba_messages_produced", "Messages that the service has computed."),
    "repeats": ("zaraba_messages_repeated", "Messages dropped because they were seen before."),
    "snapshots": ("zaraba_snapshots", "Snapshots saved."),
}


class LoopFigures:
    def __init__(self, service: str) -> None:
        self.service = service
        self.consumed = 0
        self.produced = 0
        self.repeats = 0
        self.snapshots = 0
        self.rounds = [0] * (len(_BOUNDS_SECONDS) + 1)
        self.round_seconds = 0.0

    def observe_round(self, seconds: float) -> None:
        self.rounds[bisect_left(_BOUNDS_SECONDS, seconds)] += 1
        self.round_seconds += seconds


class LoopCollector:
    """A prometheus-client collector. Scrape it from the event loop that owns the figures."""

    def __init__(self, loops: Callable[[], Iterable[LoopFigures]]) -> None:
        self._loops = loops

    def collect(self) -> Iterator[Metric]:
        from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily

        loops = list(self._loops())
        for attribute, (name, meaning) in _COUNTERS.items():
            counter = CounterMetricFamily(name, meaning, labels=["service"])
            for loop in loops:
                counter.add_metric([loop.service], getattr(loop, attribute))
            yield counter
        meaning = "Time from reading records to their effects being durable."
        histogram = HistogramMetricFamily("zaraba_round_seconds", meaning, labels=["service"])
        bounds = [*map(str, _BOUNDS_SECONDS), "+Inf"]
        for loop in loops:
            buckets = list(zip(bounds, accumulate(loop.rounds), strict=True))
            histogram.add_metric([loop.service], buckets, loop.round_seconds)
        yield histogram
