"""Hold the parts of a book's state that belong to one rule each, off the order path.

Module names in this file are under `matching/`, unless they start with `books/`.
"""

from __future__ import annotations

from typing import Final


class AuctionState:
    """Whether a book is due an opening auction, and what that auction would trade now.

    `Book.enter` clears the indicative price at each change of phase. `auctions/uncrossing.py` sets
    it, and `books/mirror.py` follows that. `sessions/phases.py` notes that the opening was held.
    """

    def __init__(self) -> None:
        self.awaits_opening = False  # It is true from pre-open until the opening has been held.
        self.indicative_price: int | None = None
        self.indicative_lots = 0


class TradingStatus:
    """What keeps one book out of the phase that its contract's timetable gives.

    `sessions/phases.py` works out the book's phase from these.
    """

    def __init__(self) -> None:
        # `sessions/operator.py` halts a book. `sessions/listing.py` lists a new outright as
        # halted if its contract is.
        self.halted = False
        # This is 0 unless `risk/dynamic_breaker.py` has paused the book. `sessions/phases.py`
        # ends the pause early at a halt, an expiry or the end of the session.
        self.paused_until_ns = 0
        # `post_trade/expiry.py` ends an undated month and its options at their final price, and
        # `sessions/listing.py` ends a series whose future has expired. A snapshot leaves this
        # out, because the book's phase says by then that it has expired.
        self.is_ended = False


class QuoteRequest:
    """The latest request for a quote in a book, against which the next one is rate-limited.

    `orders/quote_requests.py` replaces it whole, so books that have had none can share one.
    """

    def __init__(self, time_ns: int, lots: int) -> None:
        self.time_ns: Final = time_ns
        self.lots: Final = lots


NO_QUOTE_REQUEST: Final = QuoteRequest(0, 0)
