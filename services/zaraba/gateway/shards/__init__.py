"""This package sends commands to the matching shards, and follows what they publish.

It owns the gateway's copy of each shard's order books, the market data made from the
shard's events, and the queues of those who wait for them. It leaves matching to the shards, and the
form of a message to `fix` and `http`.

The copy of a book changes only by its shard's events, in the order of the log. Market data names no
trader. Reports and updates are made only for those who listen on this gateway.
"""
