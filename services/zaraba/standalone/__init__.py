"""This package runs every service in one process, on a data folder: `zaraba up`, and a Sandbox.

It owns the folder, the market's clock and the order of start-up. The services are the same as in a
cluster, and know nothing of it.

One process at a time may open a folder. Nothing leaves the process until the log has it on disk.
"""
