"""This package stores the audit trail, and finds entries in it wherever they now lie.

An entry is written as a row. Rows are then packed, oldest first, into compressed blocks, and the
blocks of closed days can move to the archive. An entry keeps its number all the way.
"""
