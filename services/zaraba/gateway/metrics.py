"""A gateway's metrics: its own work, and the market as it sees it.

No label is a trader or an order, and only a few instruments of each contract are named.
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from prometheus_client import Metric

from zaraba.api import AlertState
from zaraba.books.book import BUY, SELL, Book, side_of
from zaraba.bus.metrics import counter, gauge, histogram
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.shards.market_view import MarketView
from zaraba.gateway.store.alerts import Alerts
from zaraba.messages.commands import Selection
from zaraba.messages.values import AlertKind, InstrumentKind, Phase, Reason

PRICED_MONTHS = 4


def gateway_metrics(gateway: Gateway) -> Iterator[Metric]:
    views, silent = gateway.market.views.values(), gateway.dispatcher.silent
    yield counter(
        "zaraba_gateway_rejects",
        "Requests that this gateway refused before they reached a shard.",
        "reason",
        {reason: gateway.order_entry.refusals[reason] for reason in Reason},
    )
    yield counter(
        "zaraba_shard_rejects",
        "Requests that a shard refused. Every gateway counts them all.",
        "reason",
        {reason: sum(view.rejects[reason] for view in views) for reason in Reason},
    )
    yield gauge("zaraba_fix_sessions", "Traders logged on.", "", {(): len(gateway.claims.held)})
    yield gauge(
        "zaraba_database_away",
        "1 if the last write could not reach the database.",
        "",
        {(): gateway.database.is_away},
    )
    yield gauge(
        "zaraba_shard_silent",
        "1 while a shard does not answer, and new orders for it are refused.",
        "shard",
        {shard: shard in silent for shard in gateway.market.views},
    )
    yield histogram(
        "zaraba_round_trip_seconds",
        "A ping's time from the gateway through the log and the shard, and back.",
        "shard",
        gateway.health.round_trips,
    )


def alert_metrics(alerts: Alerts) -> Iterator[Metric]:
    yield gauge(
        "zaraba_alerts",
        "Surveillance alerts in the market's whole life.",
        "kind state",
        {(kind, state): alerts.counts[kind, state] for kind in AlertKind for state in AlertState},
    )


def market_metrics(market: MarketView) -> Iterator[Metric]:
    books = {code: list(market.books(Selection(code))) for code in market.venue.contracts}
    days = {
        symbol: day
        for view in market.views.values()
        for symbol, day in view.market_data.figures.items()
    }
    yield gauge(
        "zaraba_phase",
        "1 for the phase that a contract's hours give it.",
        "contract phase",
        {(now.contract, phase): now.phase is phase for now in market.periods() for phase in Phase},
    )
    yield gauge(
        "zaraba_halted_books",
        "Books that collect orders while their contract's hours say continuous.",
        "contract",
        {
            now.contract: sum(book.phase is Phase.PRE_OPEN for book in books[now.contract])
            * (now.phase is Phase.CONTINUOUS)
            for now in market.periods()
        },
    )
    yield gauge(
        "zaraba_volume_lots",
        "Lots traded in this trading day, with strategies counted by their legs.",
        "contract",
        {
            code: sum(days[b.symbol].lots for b in found if b.symbol in days and not b.legs)
            for code, found in books.items()
        },
    )
    yield gauge(
        "zaraba_depth_lots",
        "Lots resting at a price.",
        "contract side",
        {
            (code, side_of(sign)): sum(at.lots for book in found for at in book.side(sign).levels)
            for code, found in books.items()
            for sign in (BUY, SELL)
        },
    )
    yield gauge(
        "zaraba_price",
        f"Prices of the nearest {PRICED_MONTHS} months of a future that have any.",
        "contract instrument kind",
        {key: price for found in books.values() for key, price in _prices(market, found)},
    )


def _prices(market: MarketView, books: list[Book]) -> Iterator[tuple[tuple[str, ...], Decimal]]:
    futures = [book for book in books if book.instrument.kind is InstrumentKind.FUTURE]
    shown = 0
    for book in sorted(futures, key=lambda book: book.instrument.month):
        now = market.snapshot(book, depth=1)
        prices = {
            "bid": now.bids[0].price if now.bids else None,
            "offer": now.offers[0].price if now.offers else None,
            "last": now.status.last,
            "reference": now.status.reference,
        }
        known = {kind: price for kind, price in prices.items() if price is not None}
        for kind, price in known.items():
            yield (book.instrument.contract, book.symbol, kind), price
        if (shown := shown + bool(known)) == PRICED_MONTHS:
            return
