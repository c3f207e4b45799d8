"""This package supplies simulated traders, honest and abusive, for a demonstration market.

It decides what they send, and sets the first prices of the instruments that they trade. It leaves
catching the abuse to `surveillance`, which is told nothing of it.

Simulated traders have no way in of their own: each request passes the gateway's usual rights and
limits. Every random choice comes from one seeded generator, though their timing does not.
"""
