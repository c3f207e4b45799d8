"""This package decides what happens to a trade, and to a position, once it has been made.

It owns give-ups, invalidations, offsets, exercise, expiry, delivery, the daily
rollover and transfers with a linked exchange. It also takes settlement prices into the shard. It
leaves all money to `clearing`, and the working out of prices to `settlement`.

These are decided in the shard, and not in clearing, because a give-up must not overtake its trade.
Clearing follows the events at some distance, so a request sent straight to it could arrive before
the trade that it names, or race with that trade's invalidation. In the shard, each request has one
place in the log among the trades, and is answered at once. Clearing then reads only events, and
never has to refuse one.

What must always hold:

- Long and short positions are equal in each instrument.
- A position changes only with a Traded or a PositionsMoved event, so that clearing can follow.
- A lot is given up once at most, and only until the market closes on its trading day.
- Exercise and expiry are as if each invalidation, give-up and corrected price had come first.
- Nothing here enters an order or runs an auction.

`state/invariants.py` asserts the first of these, and that no notice outlives its trade.
"""
