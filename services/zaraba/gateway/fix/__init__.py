"""This package accepts FIX 4.4 connections, and does all of their I/O.

The modules at this level own the sockets and each session's stored state. The session rules are in
`protocol`, and the meaning of each business message is in `application`. Checking an order and
sending it to its shard is left to `gateway.orders`, which HTTP uses too.

A trader has at most one session, over all gateways. A request is in the log before the journal's
inbound number passes it, and a message is in the journal before it is written to the socket, so a
crash neither loses nor repeats one.
"""
