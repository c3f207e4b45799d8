"""This package holds what the ways of running the services have in common.

It starts services, event loops, tasks and listening ports. It leaves the choice of log and database
to `standalone`, `cluster` and `replay`, and holds no rule of the market.
"""
