"""This package holds the detectors, which each recognise one kind of market abuse.

They leave it to `monitor.py` to show them the events that concern them, and to `context.py` to
build alerts and drop repeats.

A detector keeps all its state in its trails, so that a snapshot holds it. It takes the time from
the current event, never from a clock.
"""
