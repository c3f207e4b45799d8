"""Run `zaraba replay`, showing progress as it goes and a summary at the end."""

from __future__ import annotations

import asyncio
import sys
import time
from argparse import Namespace
from collections import Counter

from zaraba.cli.arguments.files import forms_of
from zaraba.cli.build import build_name, is_compiled
from zaraba.files.venues import load_rulebook
from zaraba.replay.run import Summary, replay
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.errors import quoted

_BAR_WIDTH = 30
_CLEAR_LINE = "\r\033[K"
_MOST_LISTED = 5


def run(arguments: Namespace) -> None:
    rulebook = load_rulebook(arguments.venue)
    started = time.perf_counter()
    try:
        summary = asyncio.run(
            replay(
                arguments.orders, rulebook, arguments.out, forms_of(arguments), arguments.bus, _show
            )
        )
    finally:
        if sys.stderr.isatty():
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
    _print_summary(summary, rulebook, time.perf_counter() - started)
    print(f"Results are in {arguments.out}; report.html sums them up.")


def _show(rows: int, fraction: float | None) -> None:
    if sys.stderr.isatty():
        bar = (
            ""
            if fraction is None
            else f"[{'#' * int(fraction * _BAR_WIDTH):{_BAR_WIDTH}}] {fraction:4.0%}  "
        )
        print(f"{_CLEAR_LINE}{bar}{rows:,} rows", end="", file=sys.stderr, flush=True)


def _print_summary(summary: Summary, rulebook: Rulebook, seconds: float) -> None:
    venue, written = rulebook.venue, summary.written
    print(f"Replayed {summary.rows:,} rows on {venue.name} in {seconds:.2f} s ({build_name()})")
    span = (
        format_time(t, venue.zone)[:19].replace("T", " ")
        for t in (summary.first_ns, summary.last_ns)
    )
    lines = {
        "Period": f"{' to '.join(span)}, {venue.timezone}" if summary.rows else "",
        "Trades": f"{written['trades.csv']:,} on the tape, {written['fills.csv']:,} fills",
        "Lots": _largest(summary.volumes),
        "Rejected": f"{written['rejects.csv']:,}"
        + (f": {_largest(summary.reasons)}" if summary.reasons else ""),
        "Alerts": f"{written['alerts.csv']:,}",
        "At the end": f"{written['book.csv']:,} resting orders, {written['implied.csv']:,} implied "
        f"quotes, {written['positions.csv']:,} positions",
        "Held": summary.held_up and f"no final price was given for {', '.join(summary.held_up)}",
        "Header": f"on line {summary.header_line}" if summary.header_line > 1 else "",
        "Ignored": ", ".join(f"column {quoted(name)}" for name in summary.ignored_columns),
        "Topics": summary.topic_prefix and f"{summary.topic_prefix}* (records are kept for a day)",
        "Speed": "" if is_compiled() else "reinstall with a C compiler for a faster engine",
    }
    for label, text in lines.items():
        if text:
            print(f"  {label:<11} {text}")


def _largest(counts: Counter[str]) -> str:
    listed = ", ".join(f"{name} {count:,}" for name, count in counts.most_common(_MOST_LISTED))
    more = len(counts) - _MOST_LISTED
    return f"{listed} and {more} more" if more > 0 else listed
