"""The matching engine, and the shard service round it."""
