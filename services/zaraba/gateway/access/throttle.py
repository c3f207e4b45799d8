"""Limit each trader to its rate of requests, allowing a short burst."""

from __future__ import annotations

import time
from typing import Final

from zaraba.api import Trader
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

BURST_SECONDS: Final = 2


class RateLimits:
    def __init__(self) -> None:
        self._spent_until: dict[str, float] = {}

    def spend(self, trader: Trader) -> None:
        """Count one request, or raise Refusal if the trader is over its rate."""
        now = time.monotonic()
        spent_until = (
            max(self._spent_until.get(trader.name, 0.0), now - BURST_SECONDS) + 1 / trader.max_rate
        )
        if spent_until > now + 1e-6:
            cause = f"{trader.name} may make {trader.max_rate} requests a second. Slow down."
            raise Refusal(Reason.RATE_LIMIT, cause)
        self._spent_until[trader.name] = spent_until
