"""A standby publishes when its leader's events fall silent, without waiting for the Lease."""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Callable

from zaraba.bus.runner import Runner

SILENCE_SECONDS = 0.4
COVER_SECONDS = 3.0  # By then it has the Lease, or looks again to see whether the leader is back.
_LOOK_SECONDS = 0.05
logger = logging.getLogger(__name__)


class Understudy:
    """If the leader was only slow, both publish the same events, and consumers drop the repeats."""

    def __init__(self, leads: Callable[[], bool], is_fit: Callable[[], bool]) -> None:
        self._leads = leads
        self._is_fit = is_fit
        self._covers_until = 0.0

    def publishes(self) -> bool:
        return self._leads() or time.monotonic() < self._covers_until

    async def watch(self, runner: Runner) -> None:
        awaited, since = None, 0.0
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            if runner.first_unpublished != awaited:
                awaited, since = runner.first_unpublished, time.monotonic()
            if awaited is None:
                continue
            is_silent = time.monotonic() - since > SILENCE_SECONDS
            if is_silent and self._is_fit() and not self.publishes():
                logger.warning("The leader has fallen silent, so this standby is publishing.")
                self._covers_until = time.monotonic() + COVER_SECONDS
            if self.publishes() or time.monotonic() - since > SILENCE_SECONDS / 2:
                runner.look_again()
