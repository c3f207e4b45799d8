"""This package is order entry: it turns a trader's request into a command for the right shard.

`entry.py` checks the login's rights and limits. The other modules parse and batch requests without
I/O, so replay uses them too. Any check that depends on the state of the market is the shard's.

Requests arrive as named text fields whatever the protocol, so all protocols refuse the same values.
Prices and quantities become integers here, once. The rate limit never refuses a cancel.
"""
