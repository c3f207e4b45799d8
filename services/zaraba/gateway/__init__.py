"""The gateway turns traders' and operators' requests into commands, and events into reports.

It owns logins, rights, rate limits, FIX sessions and searches of the past. It decides nothing that
depends on the state of the market: that is left to the matching shards, which it reaches only
through the log. Several gateways can serve one market. `gateway.py` puts one's parts together.

A request comes in this way:

1. `fix` or `http` reads it into named text fields, and `access` says whose it is.
2. `orders`, or `actions` for anything but an order, checks the login's rights and rate, parses the
   text into a command, and chooses the shard.
3. `shards.dispatch` appends the command to that shard's log. An HTTP request then waits for the
   shard's answer. A FIX order is answered by its execution report.

A report goes out this way:

1. `shards.follower` reads each shard's events, and keeps a copy of its order books.
2. `shards.fan_out` makes the reports that this gateway's connections may see, and
   `shards.market_data` the public updates that they have asked for.
3. `shards.listeners` queues them for those connections.
4. `fix` or `http` writes them out. FIX first puts each step in `store.journal`, and a session that
   was away catches up from the audit trail, which the recorders write.

The folders are these:

    access/    members, logins, rights, rate limits, and which gateway holds each FIX session
    actions/   requests other than orders, all described in one table
    fix/       the FIX 4.4 acceptor
    http/      the HTTP routes, the WebSocket and the console's files
    orders/    order entry, which is the same for every protocol
    shards/    sending commands to the shards, and following their events
    store/     the journal of FIX sessions, and queries of the audit trail and alerts

FIX and HTTP never import each other, and both go through the same checks. When the gateway cannot
tell whether a request took effect, it answers that the outcome is unknown, and does not guess.
"""
