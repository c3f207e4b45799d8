"""This package holds all that a shard knows, and decides nothing.

`Shard` is the root. It holds the books, a `ContractState` for each contract, a `TraderOrders` for
each trader, the `Positions`, and the small classes of `post_trade.py`. The other folders hold the
rules, which change this state. Nothing here imports them.

Whatever can affect a later event must be saved by `matching/snapshot.py`, or be rebuilt from what
it saves. The exception is the work that a command has set off, which is always finished before the
next command. `invariants.py` asserts that, and that positions balance.
"""
