"""Figures are plain numbers on the hot path, and become Prometheus metrics when scraped."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING, Any, SupportsFloat

if TYPE_CHECKING:
    from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

_BOUNDS_SECONDS = (0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)
_COUNTERS = {
    "consumed": ("zaraba_messages_consumed", "Messages that the service has applied."),
    "produced": ("zaraba_messages_produced", "Messages that the service has computed."),
    "repeats": ("zaraba_messages_repeated", "Messages dropped because they were seen before."),
    "snapshots": ("zaraba_snapshots", "Snapshots taken."),
}
# Keyed by a label's value, or by a tuple of them.
Values = Mapping[Any, SupportsFloat]


class Timings:
    def __init__(self) -> None:
        self.counts = [0] * (len(_BOUNDS_SECONDS) + 1)
        self.seconds = 0.0

    def observe(self, seconds: float) -> None:
        self.counts[bisect_left(_BOUNDS_SECONDS, seconds)] += 1
        self.seconds += seconds


class LoopFigures:
    def __init__(self, service: str) -> None:
        self.service = service
        self.consumed = 0
        self.produced = 0
        self.repeats = 0
        self.snapshots = 0
        self.rounds = Timings()


class Collector:
    """For a prometheus-client registry. Scrape it from the event loop that owns the figures."""

    def __init__(self, collect: Callable[[], Iterable[Metric]]) -> None:
        self._collect = collect

    def collect(self) -> Iterable[Metric]:
        return self._collect()


def loop_metrics(loops: list[LoopFigures]) -> Iterator[Metric]:
    for field, (name, meaning) in _COUNTERS.items():
        yield counter(name, meaning, "service", {f.service: getattr(f, field) for f in loops})
    meaning = "Time from reading records to their effects being durable."
    yield histogram(
        "zaraba_round_seconds", meaning, "service", {f.service: f.rounds for f in loops}
    )


def counter(name: str, meaning: str, labels: str, values: Values) -> Metric:
    from prometheus_client.core import CounterMetricFamily  # A replay does without the library.

    return _filled(CounterMetricFamily(name, meaning, labels=labels.split()), values)


def gauge(name: str, meaning: str, labels: str, values: Values) -> Metric:
    from prometheus_client.core import GaugeMetricFamily

    return _filled(GaugeMetricFamily(name, meaning, labels=labels.split()), values)


def histogram(name: str, meaning: str, label: str, values: Mapping[str, Timings]) -> Metric:
    from prometheus_client.core import HistogramMetricFamily

    family = HistogramMetricFamily(name, meaning, labels=[label])
    bounds = [*(str(float(bound)) for bound in _BOUNDS_SECONDS), "+Inf"]
    for key, timings in values.items():
        buckets = list(zip(bounds, accumulate(timings.counts), strict=True))
        family.add_metric([key], buckets, timings.seconds)
    return family


def _filled(family: CounterMetricFamily | GaugeMetricFamily, values: Values) -> Metric:
    for key, value in values.items():
        parts = key if isinstance(key, tuple) else (key,)
        family.add_metric([str(part) for part in parts], float(value))
    return family
