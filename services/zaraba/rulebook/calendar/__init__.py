"""This package works out business days, trading hours and the dates of contract months.

It leaves the settings behind them to `rulebook.settings`, and acting when a moment comes to the
matching shard.

A time is always an integer of nanoseconds since 1970 UTC. Public holidays are always passed in,
never looked up, so that no result depends on a library's version.
"""
