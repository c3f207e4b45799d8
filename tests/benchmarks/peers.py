"""Other order books, given the same flow in the form that suits each best.

Those from PyPI cannot revise, so a revision is a cancel and a new order; and an IC order is entered
and then cancelled if it rests. Each instrument is a book of its own, with no implied orders.
Each opens its books and returns a function that prepares steps to be played. Only playing is timed.
"""

import logging
import tempfile
from collections import defaultdict
from decimal import Decimal
from functools import partial
from pathlib import Path
from subprocess import check_output

from deploy.local.kafka import jars_of
from tests.benchmarks.table import seconds
from zaraba.matching.engine import Engine
from zaraba.messages import events as e
from zaraba.messages.values import Side, TimeInForce

PRICE_OFFSET = 10**10  # Keeps spread prices positive, which the peers need.


def operations(flow):
    """The steps of the set-up and those of the flow."""
    engine, bids = Engine(flow.shard), {}
    return [_steps(engine.handle(commands), bids) for commands in (flow.setup, flow.commands)]


def peer_seconds(peer, setup, steps):
    prepare = peer()
    prepare(setup)()
    return seconds(prepare(steps))


def _steps(events, bids):
    """(cancel first, instrument, key, is bid, lots, price, rests) for each accepted command."""
    found = []
    for event in events:
        if isinstance(event, e.OrderAccepted):
            bid = bids[event.order_number] = event.side is Side.BUY
            rests = event.price is not None and event.time_in_force is not TimeInForce.IC
            found.append((False, *_terms(event, bid, event.lots, event.price), rests))
        elif isinstance(event, e.OrderRevised):
            found.append(
                (True, *_terms(event, bids[event.order_number], event.lots, event.price), True)
            )
        elif isinstance(event, e.OrderCancelled) and event.cause != "unfilled":
            found.append((True, *_terms(event, False, 0, 0), False))
    return found


def _terms(event, bid, lots, price):
    price = (2 * PRICE_OFFSET if bid else 1) if price is None else price + PRICE_OFFSET
    return event.instrument, event.order_number, bid, lots, price


def limit_order_book():
    from limit_order_book import LimitOrderBook

    books = defaultdict(LimitOrderBook)

    def play(steps):
        for cancel, book, key, bid, lots, price, rests in steps:
            if cancel and book.has(key):
                book.cancel(key)
            if lots:
                (book.limit_buy if bid else book.limit_sell)(key, lots, price)
                if not rests and book.has(key):
                    book.cancel(key)

    return lambda steps: partial(play, [(s[0], books[s[1]], *s[2:]) for s in steps])


def pyorderbook():
    import pyorderbook as peer

    logging.getLogger("pyorderbook").setLevel(logging.ERROR)
    book, orders = peer.Book(), {}

    def play(steps):
        for cancel, symbol, key, bid, lots, price, rests in steps:
            if cancel and book.get_order(orders[key].id):
                book.cancel(orders[key])
            if lots:
                order = orders[key] = (peer.bid if bid else peer.ask)(symbol, price, lots)
                book.match(order)
                if not rests and order.quantity:
                    book.cancel(order)

    return lambda steps: partial(play, [(*s[:5], Decimal(s[5]), s[6]) for s in steps])


def exchange_core_seconds(setup, steps):
    """exchange-core's own order book, in a JVM that has played the flow ten times before."""
    with tempfile.NamedTemporaryFile("w") as file:
        for cancel, _, *terms in setup + steps:
            print(*map(int, (cancel, *terms)), file=file)
        file.flush()
        source = Path(__file__).with_name("exchange_core") / "PlayFlow.java"
        jars = jars_of(source.with_name("pom.xml")) / "*"
        return float(check_output(["java", "-cp", jars, source, file.name, str(len(setup))]))
