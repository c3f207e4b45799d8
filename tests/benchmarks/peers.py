"""Order books from PyPI, given the same flow in the form that suits each best.

None can revise, so a revision is a cancel and a new order. None has IC, so an IC order is entered
and then cancelled if it rests. Each instrument is a book of its own, with no implied orders.
Each function returns a callable that plays the flow; only that callable is timed.
"""

import logging
from collections import defaultdict
from decimal import Decimal

from zaraba.messages import events as e
from zaraba.messages.values import Side, TimeInForce

PRICE_OFFSET = 10**10  # Keeps spread prices positive, which the peers need.


def operations(flow):
    """(cancel first, instrument, key, is bid, lots, price, rests) for each accepted command."""
    found, bids = [], {}
    for event in flow.engine().handle(flow.commands):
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


def limit_order_book(flow):
    from limit_order_book import LimitOrderBook

    books = defaultdict(LimitOrderBook)
    steps = [(cancel, books[symbol], *rest) for cancel, symbol, *rest in flow]

    def play():
        for cancel, book, key, bid, lots, price, rests in steps:
            if cancel and book.has(key):
                book.cancel(key)
            if lots:
                (book.limit_buy if bid else book.limit_sell)(key, lots, price)
                if not rests and book.has(key):
                    book.cancel(key)

    return play


def pyorderbook(flow):
    import pyorderbook as peer

    logging.getLogger("pyorderbook").setLevel(logging.ERROR)
    book, orders = peer.Book(), {}
    steps = [(*step[:5], Decimal(step[5]), step[6]) for step in flow]

    def play():
        for cancel, symbol, key, bid, lots, price, rests in steps:
            if cancel and book.get_order(orders[key].id):
                book.cancel(orders[key])
            if lots:
                order = orders[key] = (peer.bid if bid else peer.ask)(symbol, price, lots)
                book.match(order)
                if not rests and order.quantity:
                    book.cancel(order)

    return play


def lightmatchingengine(flow):
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine
    from lightmatchingengine.lightmatchingengine import Side as PeerSide

    engine, orders = LightMatchingEngine(), {}

    def play():
        for cancel, symbol, key, bid, lots, price, rests in flow:
            if cancel and orders[key].leaves_qty:
                engine.cancel_order(orders[key].order_id, symbol)
            if lots:
                order, _ = engine.add_order(
                    symbol, price, lots, PeerSide.BUY if bid else PeerSide.SELL
                )
                orders[key] = order
                if not rests and order.leaves_qty:
                    engine.cancel_order(order.order_id, symbol)

    return play


PEERS = {
    "limit-order-book": limit_order_book,
    "pyorderbook": pyorderbook,
    "lightmatchingengine": lightmatchingengine,
}
