"""This package holds what the services that keep state in SQL have in common.

It owns connections, schema migration, bulk writes, and the tables that gateways and recorders
share. It leaves the ledger's tables to clearing, and the meaning of a row to the service that
writes it.

Everything works alike on SQLite and on PostgreSQL. A write to the shared tables never holds a lock
while it waits for its own process, so a process that freezes cannot hold up another.
"""
