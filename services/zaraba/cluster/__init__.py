"""This package runs each service in its own process, on Kafka and PostgreSQL.

It owns a process's life and its probes, the election of a shard's leader, the leader's clock, and
`zaraba migrate`. The services are the same as in one process, and know nothing of it.

Any process may be killed or frozen at any moment, and two may do one job at once. Neither changes
a result.
"""
