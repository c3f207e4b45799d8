"""Clearing on SQLite: booking a day's trades among 1,000 accounts, and then its end of day."""

import random
import tempfile
import time
from datetime import date
from pathlib import Path

from sqlalchemy import func, select

from tests.benchmarks.table import row
from tests.harness import opening_commands, rulebook_of
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing.database import open_database
from zaraba.clearing.service import ClearingService
from zaraba.clearing.tables import margins
from zaraba.matching.engine import Engine
from zaraba.messages.commands import SettlementPrice
from zaraba.messages.events import Fill, PricesSettled, Traded
from zaraba.messages.snapshots import Position, Snapshot
from zaraba.messages.values import Account, Liquidity, Method, PriceKind, Side, TradeKind
from zaraba.rulebook.calendar.times import parse_time

TRADES, ACCOUNTS, BATCH = 1_000_000, 1_000, 2_000


def rows(options):
    booking, closing = _clear(TRADES)
    row("clearing, booking on SQLite", "/s", [TRADES / booking], least=20_000)
    row("clearing, end of day", "s", [closing])


def _clear(count):
    rng, rulebook, topic = random.Random(1), rulebook_of("tfx-2014"), Topic("events", "EY")
    time_ns, engine = parse_time("2026-12-21T09:00", rulebook.venue.zone), Engine("EY")
    listing = engine.handle(opening_commands(rulebook, time_ns))
    months = [symbol for symbol in engine.shard.books.by_symbol if symbol.startswith("EY-")]

    def trade(number):
        symbol, lots, price = (
            rng.choice(months),
            rng.randint(1, 50),
            99_500 + 5 * rng.randint(-10, 10),
        )
        holders = ((f"M{rng.randrange(ACCOUNTS // 2)}", rng.choice(list(Account))) for _ in Side)
        fills = [
            Fill(0, member, "", account, symbol, side, lots, price, Liquidity.RESTING, False, 0)
            for (member, account), side in zip(holders, Side, strict=True)
        ]
        return Traded(time_ns, number, TradeKind.OUTRIGHT, fills)

    with tempfile.TemporaryDirectory() as folder:
        database = open_database(Path(folder, "clearing.sqlite"))
        service, sequence = ClearingService(["EY"], database), 0

        def seconds_to_book(events):
            nonlocal sequence
            started = time.perf_counter()
            service.handle(Delivery(topic, sequence, events))
            sequence += len(events)
            service.ledger.save(Snapshot([Position(topic.name, 0, sequence)], None, None))
            return time.perf_counter() - started

        seconds_to_book(listing)
        booking = sum(
            seconds_to_book([trade(n) for n in range(start, min(count, start + BATCH))])
            for start in range(0, count, BATCH)
        )
        prices = [SettlementPrice(month, 99_505, Method.AVERAGE, [], []) for month in months]
        closing = seconds_to_book(
            [PricesSettled(time_ns, "EY", PriceKind.DAILY, date(2026, 12, 21), prices, True)]
        )
        with database.connect() as db:
            margined = db.scalar(select(func.count()).select_from(margins))
        database.dispose()
    assert margined == ACCOUNTS
    return booking, closing
