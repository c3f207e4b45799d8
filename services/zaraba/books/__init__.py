"""This package keeps order books in price and time priority.

The engine and the services that follow its events use the same classes: the engine changes its
books by the rules, and `Mirror` changes a copy by the events. The package also turns trades into
public prints. It leaves every decision about what may trade to `matching`.

What must always hold:

- An order is in one queue at most, and no empty price level stays in a book.
- A level's shown and hidden lots are the sums of its orders'. So a queued order's size changes only
  through its `Book`.
- A stop that has not been triggered is queued apart from the bids and offers, and is not resting.
- After each whole batch of events, a mirror's orders and phases equal the engine's. In the middle
  of a batch they may differ, and a mirrored book may be crossed.
"""
