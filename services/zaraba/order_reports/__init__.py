"""This package turns a shard's events into reports, each of which tells one trader of one order.

The gateway sends reports to traders, and the recorder keeps them in the audit trail. It does no I/O
of its own, and leaves the form of a FIX message to the gateway.

The same events always give the same reports, under the same serials. So a report that one process
has sent can be sent again from what another has recorded.
"""
