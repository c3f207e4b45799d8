"""This package defines the tables of a venue file, and checks a file against them.

It also decides which changes a running market can take: `key_effects.py` classifies every key, and
`change_review.py` judges a change by what is open. It leaves reading the file to `files.venues`,
and acting on the settings to the services.

A `Venue` is frozen and has passed every check: it has no unknown key, every name in it is defined,
and contracts that are tied together share a shard. The text of a venue file is stored in the log,
so a file that one release accepts must be accepted by every later one.
"""
