"""This package translates between FIX application messages and the gateway's requests and reports.

It leaves sequence numbers and resends to `gateway.fix.protocol`, sockets and storage to the modules
above it, and the checks on an order to `gateway.orders`. Every trading request gets exactly one
final answer. A tag that would change an order's meaning is either honoured or refused.
"""
