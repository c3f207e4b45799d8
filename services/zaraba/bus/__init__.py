"""The log that services talk over, and the loop that runs a service on it.

It owns topics, batches, sequence numbers and snapshots. What a message means is left to the
services, and SQL to `storage`. A consumer gets each message once, in its topic's order, or stops.
Nothing made from a record is stored elsewhere, or sent anywhere, before that record is durable.
"""
