"""The recorder keeps a shard's reports and alerts in SQL: the audit trail and the order history.

There is one for each shard. It works in large batches, off the order's path, and no order waits
for it. It leaves queries, and the notes of logons and actions, to the gateways.

Its position is written with its rows. So the trail holds every report up to that position, and a
query that must see a report waits until the position has passed it. A row that is written again,
by a twin or after a restart, is kept once.
"""
