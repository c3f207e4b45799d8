"""This package knows who is connected, and what each login may do and see.

It owns the directory of members and traders, passwords, roles, rate limits, the lease on each FIX
session, and cancel on disconnect. It leaves reading credentials to `fix` and `http`, and the roles
of each action to `actions.catalogue`.

Passwords are stored only as hashes. A login stops working when its password changes, its trader is
disabled or its member retires. A change is saved whole, and may not leave the market without an
operator. A trader's FIX session belongs to one gateway at a time. Nothing that a stranger sends
makes a table grow without bound.
"""
