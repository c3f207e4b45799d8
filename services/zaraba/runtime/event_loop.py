"""Run a live market's event loop so that an order waits as little as it can."""

from __future__ import annotations

import sys
from collections.abc import Coroutine
from typing import Any

import uvloop

# A thread that writes to the database holds the interpreter this long while an order waits for it.
# Python's own default is 5 ms.
_SWITCH_SECONDS = 0.0002


def run_promptly(main: Coroutine[Any, Any, None]) -> None:
    """This changes a setting of the whole interpreter, so call it only in a process of our own."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    uvloop.run(main)
