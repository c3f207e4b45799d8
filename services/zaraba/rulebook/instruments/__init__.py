"""This package defines futures, option series and strategies, with their symbols and ticks.

It also finds a bond future's deliverable bonds. It says whether a symbol is well formed, and leaves
it to the matching shard to know what is listed now.

However a symbol was typed, it must come out in one canonical spelling, because books, positions and
market references are all keyed by it.
"""
