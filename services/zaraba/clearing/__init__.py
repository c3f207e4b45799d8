"""Clearing books every shard's events into positions and a double-entry ledger, in SQL.

It owns variation margin, premium, fees, swap points, collateral, initial margin, margin calls and
the reports on them. It leaves settlement prices to `settlement`. It tells the shards which members
have unmet calls, and leaves it to them to refuse those members' orders.

Give-ups are not decided here. They are decided by the trade's own matching shard, in
`matching/post_trade/`, as are take-ups, block trades, invalidations and exercises. A give-up or an
invalidation must not overtake its trade, and only that shard's log puts the two in one order.
Clearing books the resulting events, and refuses none.

These must always hold:

- Each event's ledger entries add up to zero in each currency.
- In each instrument, the members' gains and losses on a day add up to zero.
- Rows are written in the same transaction as the log positions that they came from, so each event
  is booked exactly once.
- Positions and money do not depend on how the shards' events interleave.
"""
