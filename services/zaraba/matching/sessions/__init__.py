"""This package moves a market through its day, and lets the operator step in.

It owns the market's time, each contract's periods, each book's phase, the listing of instruments,
and changes to the rules of a running market. It leaves calendars and timetables to `rulebook`, and
calls on `auctions` and `post_trade` when their work falls due.

What must always hold:

- Time moves only forwards, and scheduled work is done in order of time, however far one command
  moves the clock.
- `Shard.next_timer_ns` is never later than the next scheduled work.
- A book enters only the phase that `phases.due_phase` gives, and an expired book never reopens.
- An instrument is never delisted with an order in it, which `Books.delist` asserts.
"""
