"""This package sets each account's initial margin, and works out the calls that follow.

It leaves prices to `settlement`, money to the ledger, and refusing an order or a withdrawal to the
shards. A margin group is a future, its minis and their options, and lies in one shard.

These must always hold:

- A stored margin is of one group, and depends on no other shard. Credits between groups and value
  at risk are worked out on reading, from the stored rows alone.
- All the contracts of a group are read at one day, so that nothing is counted twice.
"""
