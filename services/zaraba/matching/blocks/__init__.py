"""This package makes trades off the book: block trades (J-NET in Osaka) and error corrections.

`rules.py` says which are allowed, and `execution.py` makes the trade. A block either trades once it
is approved, with its applicant holding both sides until the counterparty confirms
(`applications.py`), or waits for the counterparty's opposite order (`offers.py`). What follows the
trade is left to `post_trade`.

What must always hold:

- A block that is still waiting has moved no position and is on no tape.
- Both parties are checked again at the moment that either gains a position.
- The legs of a combination all trade, or none does.
"""
