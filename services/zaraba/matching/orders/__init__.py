"""This package takes an order from its arrival until it rests or ends.

It owns validation, entry, revision and cancellation, whether singly, in batches or in bulk. It also
owns stop orders, one-cancels-the-other pairs and requests for quotes. It leaves the choice of who
trades to `execution` and `auctions`, and the limits on prices and positions to `risk`.

What must always hold:

- An order is checked in full before anything changes, so a refused one takes no order number, uses
  up no id and lists no instrument.
- A trader's id names one order at most, and stays in use until the trading day is over.
- A revision keeps an order's time priority only if its price is the same and its size no larger.
- A triggered stop is placed only after the command that triggered it is done.
"""
