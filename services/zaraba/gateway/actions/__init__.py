"""This package handles requests other than orders, such as halts, give-ups and block trades.

`catalogue.py` describes each action once. The builders in `market.py`, `post_trade.py` and
`accounts.py` make the commands, `routing.py` chooses the shards, and `service.py` checks rights and
carries an action out on a live market. Whether the market's state allows it is left to the shards.

Builders and routing do no I/O and read no clock, so replay uses them too. A member acts only in its
own name. A standing action, which binds the whole market, also reaches every shard started later.
"""
