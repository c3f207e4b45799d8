"""This package decides who trades with whom in continuous trading, and records every trade.

It owns price and time priority, pro rata allocation, trading on implied orders, market making,
self-match prevention and leg prices. It leaves working out implied prices to `implied/routes.py`,
auction prices to `auctions`, and what becomes of unfilled lots to `orders`.

What must always hold:

- Every trade, an auction's or a block trade included, goes through `fills.record_trade`.
- A trade is one event with all its legs, in which each outright is bought and sold equally.
- At the same price, an explicit order trades before an implied one.
- An incoming order never rests while it could still trade. A book can be crossed all the same:
  market makers do not trade with one another, and orders left from an earlier day may lie beyond
  today's limits. So the seeded tests check for crossed books, and the engine does not.
"""
