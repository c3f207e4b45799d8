"""This package chooses auction prices, and trades the orders that collected while a book waited.

It owns TFX's uncrossing and the nine steps of its opening, OSE's call auction (itayose), and the
indicative price. It leaves the time of an auction to `sessions`, and the recording of its trades to
`execution/fills.py`.

What must always hold:

- The indicative price and the real one are chosen by the same code.
- Choosing a price changes nothing, and takes no longer when orders are many ticks apart.
- No market order outlasts an uncrossing or a call auction. It trades, becomes a limit order, or is
  cancelled.
"""
