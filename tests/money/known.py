"""These kinds of fault are the exchange's, and are yet to be mended. Seeds play on past them.

Each has a story in `test_stories`, which fails once the fault is mended and still listed here.
"""

KNOWN_FAULTS = (
    "limits after abandon",
    "needless refusal of accept",
    "ported_positions",
    "ported_margins",
)
