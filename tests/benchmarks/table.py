"""The benchmarks' one table. Contestants take turns, so that a noisy moment hits them alike."""

import gc
import statistics
import time
from operator import truediv

_ROW = "{:<42}{:>22}{:>22}  {:<23}{:>18}  {}"


def seconds(work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def in_turns(repeats, *measures):
    """Each measure's results."""
    rounds = [[_without_old_garbage(measure) for measure in measures] for _ in range(repeats)]
    return [list(results) for results in zip(*rounds, strict=True)]


def heading():
    print(_ROW.format("", "Zaraba", "beside", "", "ratio (range)", "target"))


def row(name, unit, ours, peer="", theirs=(), least=None, most=None):
    """The target is for the median of the rounds' own ratios, or with no peer for the figure."""
    judged = list(map(truediv, ours, theirs)) if theirs else ours
    found, target = statistics.median(judged), ""
    if least is not None:
        target = f"{least:g} or more: {'met' if found >= least else 'MISSED'}"
    if most is not None:
        target = f"{most:g} or less: {'met' if found <= most else 'MISSED'}"
    ratio = f"{found:.2f} ({min(judged):.2f}-{max(judged):.2f})" if theirs else ""
    cells = name, _figure(ours, unit), _figure(theirs, unit), peer, ratio, target
    print(_ROW.format(*cells), flush=True)


def _figure(results, unit):
    if not results:
        return ""
    middle = statistics.median(results)
    text = f"{middle:,.0f}" if middle >= 100 else f"{middle:.3g}"
    spread = (max(results) - min(results)) / 2 / middle if middle else 0
    return f"{text} {unit}" + (f" ±{spread:.0%}" if len(results) > 1 else "")


def _without_old_garbage(measure):
    gc.collect()
    gc.freeze()  # The prepared flow is the benchmark's own, so no contestant pays to scan it.
    try:
        return measure()
    finally:
        gc.unfreeze()
