"""Tasks that live and die together."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable


async def until_one_ends(*chores: Awaitable[object]) -> None:
    """Cancel the others, and raise what the first to end died of, if anything."""
    tasks = [asyncio.ensure_future(chore) for chore in chores]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in done:
            task.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
