"""Surveillance follows one shard's events, and publishes alerts of possible market abuse.

It owns the detectors and what they remember. It leaves their thresholds to the venue file, and an
alert's state, notes and evidence to the gateway. It sends no command, so it never affects trading.

These must always hold:

- The same events give the same alerts, whether or not the service was restored from a snapshot on
  the way. It stops if it recomputes a published alert differently.
- Each memory is saved under a name of its own, which never changes once released.
"""
