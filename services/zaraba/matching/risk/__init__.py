"""This package says which prices may trade, and which members may only reduce their positions.

It owns price limits, daily limits, the circuit breaker, the dynamic breaker and position limits. It
leaves a login's own size and rate limits to the gateway. It leaves margin to `clearing`, which
tells the shard only which members have an unmet call.

What must always hold:

- A check either refuses or passes, and changes nothing.
- A breaker only records that a halt or a pause is due. `sessions/phases.py` changes the phase.
- A limit that moves cancels no order, so no rule may assume that a resting order is within today's
  limits.
"""
