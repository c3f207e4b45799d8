"""Settlement makes the daily, closing and intraday prices of one shard's outrights.

It follows the shard's events, and corrects its prices after an override or an invalidation. It
leaves it to the shard to say when prices are due, to the operator to give final prices, and to
`clearing` to pay on them. Its prices go back to the shard as commands, so that clearing sees them
in order with the trades.

These must always hold:

- The same events give the same prices. Option models use floats, so replicas need the same maths
  library, and every result is rounded to an integer before it enters the log.
- Each command to the shard has a cause number of its own, made from the event behind it, so that
  the shard drops a repeat and nothing else.
- Block trades and error corrections count only where nothing else gives a price.
- A corrected price is the one that would have been made in the first place.
"""
