"""This package works out implied orders, and publishes their prices.

`routes.py` finds the orders that a strategy and its legs imply in one another. `service.py` follows
a shard's events, and publishes each implied quote that changes. Trading on implied orders is left
to `matching`, which does not wait for this service.

What must always hold:

- The engine and the service both use `routes.py`, so a published quote is one that could trade when
  it was made, price limits and breakers permitting.
- An implied order is made only from explicit orders, never from another implied one, and only while
  the strategy and all its legs are in continuous trading.
- Finding a route changes no book.
"""
