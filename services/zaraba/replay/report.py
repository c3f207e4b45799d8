"""Write report.html, a self-contained page of a replay's results, from its CSV files."""

from __future__ import annotations

import csv
import json
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from html import escape
from itertools import islice
from pathlib import Path

from zaraba.console import hash_source, text_of
from zaraba.rulebook.calendar.times import SECOND_NS, format_time
from zaraba.rulebook.settings.venue import Venue

NAME = "report.html"
MOST_ROWS = 500
CHARTS = 6
BARS = 400
# These kinds of print were not priced by bids and offers, so charts leave them out.
_AGREED = ("leg", "block", "cabinet", "invalidated")
_NUMBERS = ("line", "price")
_SENTENCES = ("detail", "message", "method")
_TABLES = {
    "Alerts": ("alerts.csv", "time kind member instrument detail"),
    "Settlement prices": ("settlement.csv", "trading_day instrument kind price method"),
    "Rejects": ("rejects.csv", "line time trader id reason message"),
}


def write_report(
    folder: Path, venue: Venue, span_ns: range, written: dict[str, int], volumes: Counter[str]
) -> None:
    style = "".join(map(text_of, ("vendor/uplot.css", "base.css", "report.css")))
    script = "".join(map(text_of, ("vendor/uplot.js", "charts.js", "report.js")))
    policy = f"default-src 'none'; style-src {hash_source(style)}; script-src {hash_source(script)}"
    times = (_short(format_time(ns, venue.zone)) for ns in (span_ns.start, span_ns.stop))
    figures = {
        f"Period, {venue.timezone}": " to ".join(times) if span_ns.stop else "none",
        "Trades": f"{written['trades.csv']:,}",
        "Resting at the end": f"{written['book.csv']:,}",
        "Rejects": f"{written['rejects.csv']:,}",
        "Alerts": f"{written['alerts.csv']:,}",
    }
    title = escape(f"A replay on {venue.name}")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        f'<title>{title}</title><style>{style}</style><h1>{title}</h1><dl class="figures">',
        *(f"<div><dt>{escape(name)}</dt><dd>{text}</dd></div>" for name, text in figures.items()),
        '</dl><div class="charts">',
        *_charts(folder, venue, span_ns, volumes),
        "</div>",
        *(_table(folder, name, *table, written[table[0]]) for name, table in _TABLES.items()),
        f"<script>{script}</script></html>",
    ]
    (folder / NAME).write_text("\n".join(parts) + "\n", encoding="utf-8")


def _charts(folder: Path, venue: Venue, span_ns: range, volumes: Counter[str]) -> Iterator[str]:
    busiest = sorted(volumes, key=lambda symbol: (-volumes[symbol], symbol))[:CHARTS]
    seconds = max(1, (span_ns.stop - span_ns.start) // SECOND_NS // BARS)
    bars: dict[str, dict[int, tuple[str, int]]] = {symbol: {} for symbol in busiest}
    for row in _rows(folder / "trades.csv"):
        own = bars.get(row["instrument"])
        if own is not None and row["kind"] not in _AGREED:
            start = int(datetime.fromisoformat(row["time"]).timestamp()) // seconds * seconds
            own[start] = row["price"], own.get(start, ("", 0))[1] + int(row["qty"])
    for symbol, own in bars.items():
        if own:
            prices, lots = zip(*own.values(), strict=True)
            decimals = max(len(price.partition(".")[2]) for price in prices)
            data = [list(own), [float(price) for price in prices], lots]
            chart = escape(json.dumps({"data": data, "decimals": decimals, "zone": venue.timezone}))
            element = f'<div class="chart" data-chart="{chart}"></div>'
            yield _panel(symbol, f"{volumes[symbol]:,} lots", element)


def _table(folder: Path, title: str, name: str, columns: str, count: int) -> str:
    def cell(tag: str, column: str, text: str) -> str:
        kind = "number" if column in _NUMBERS else "text" if column in _SENTENCES else ""
        return f'<{tag} class="{kind}">{escape(text)}</{tag}>'

    head = "".join(cell("th", c, c.replace("_", " ").capitalize()) for c in columns.split())
    body = "\n".join(
        "<tr>"
        + "".join(cell("td", c, _short(row[c]) if c == "time" else row[c]) for c in columns.split())
        + "</tr>"
        for row in islice(_rows(folder / name), MOST_ROWS)
    )
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    note = f"the first {MOST_ROWS} of {count:,} in {name}" if count > MOST_ROWS else name
    return _panel(title, note, table if count else '<p class="empty">None.</p>')


def _panel(title: str, note: str, content: str) -> str:
    header = f'<header><h2>{escape(title)}</h2><span class="quiet">{note}</span></header>'
    return f'<section class="panel">{header}<div>{content}</div></section>'


def _rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file)


def _short(time: str) -> str:
    return time[:19].replace("T", " ")
