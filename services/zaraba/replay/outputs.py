"""Write a replay's CSV files from what the result writers and the clearing database hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from zaraba.books.book import side_of
from zaraba.clearing.reports.members import HEADERS as REPORT_HEADERS
from zaraba.clearing.reports.members import Reports
from zaraba.files.spreadsheet import as_cell, as_text
from zaraba.replay.results import ResultWriter
from zaraba.replay.spool import Spool, merge, write_rows
from zaraba.rulebook.instruments.definitions import price_text

HEADERS = {
    "fills.csv": "time,trade,trader,id,instrument,side,qty,price,liquidity,customer",
    "trades.csv": "time,trade,instrument,qty,price,kind",
    "rejects.csv": "line,time,trader,id,reason,message",
    "book.csv": "instrument,side,price,qty,trader,id,customer",
    "implied.csv": "instrument,side,price,qty",
    "settlement.csv": "trading_day,instrument,kind,price,method",
    "positions.csv": REPORT_HEADERS["positions"],
    "cash.csv": REPORT_HEADERS["cash"],
    "margin.csv": REPORT_HEADERS["margin"],
    "deliveries.csv": REPORT_HEADERS["deliveries"],
    "large_positions.csv": REPORT_HEADERS["large_positions"],
    "investors.csv": REPORT_HEADERS["investors"],
    "alerts.csv": "time,kind,member,instrument,detail,orders,events,thresholds,customer",
}


def write_outputs(
    folder: Path, writers: Sequence[ResultWriter], refused: Spool, reports: Reports
) -> dict[str, int]:
    """Write every CSV output, and return the number of rows in each.

    `refused` holds the rows that were refused before they reached a shard.
    """
    for writer in writers:
        writer.finish()
    spooled = {
        "fills.csv": [spool for r in writers for spool in (r.fills, r.block_fills)],
        "trades.csv": [writer.trades for writer in writers],
        "rejects.csv": [refused, *(writer.rejects.spool for writer in writers)],
        "settlement.csv": [writer.prices for writer in writers],
        "alerts.csv": [writer.alerts for writer in writers],
    }
    standing: dict[str, Iterator[Sequence[object]]] = {
        "book.csv": (row for writer in writers for row in _book_rows(writer)),
        "implied.csv": (row for writer in writers for row in _implied_rows(writer)),
    }
    for name in (name for name in REPORT_HEADERS if f"{name}.csv" in HEADERS):
        standing[f"{name}.csv"] = map(_cells, getattr(reports, name)())
    counts = {}
    for name, header in HEADERS.items():
        if name in spooled:
            # Every shard may refuse a row that was sent to them all.
            counts[name] = merge(folder / name, header, spooled[name], name == "rejects.csv")
        else:
            counts[name] = write_rows(folder / name, header, standing[name])
    return counts


def _cells(row: Sequence[object]) -> Sequence[object]:
    return [as_cell(value) for value in row]


def _book_rows(writer: ResultWriter) -> Iterator[Sequence[object]]:
    for symbol, book in sorted(writer.mirror.books.by_symbol.items()):
        for order in book.orders():
            price = "" if order.price is None else price_text(book.instrument, order.price)
            names = as_text(order.trader), as_text(order.order_id), as_text(order.customer)
            yield symbol, side_of(order.sign), price, order.lots, *names


def _implied_rows(writer: ResultWriter) -> Iterator[Sequence[object]]:
    for (symbol, side), quote in sorted(writer.quotes.items()):
        if quote.price is not None:
            yield symbol, side, price_text(writer.instruments[symbol], quote.price), quote.lots
