"""Write a long list as JSON in turns, so that orders are served meanwhile."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Sequence
from typing import TypeVar

from fastapi import Response
from pydantic import TypeAdapter

T = TypeVar("T")
Shown = TypeVar("Shown")
ITEMS_IN_TURN = 500


async def long_list(
    items: Sequence[T], describe: Callable[[T], Shown], adapter: TypeAdapter[list[Shown]]
) -> Response:
    parts = []
    for start in range(0, len(items), ITEMS_IN_TURN):
        if start:
            await asyncio.sleep(0)
        shown = [describe(item) for item in items[start : start + ITEMS_IN_TURN]]
        parts.append(adapter.dump_json(shown)[1:-1])
    return Response(b"[" + b",".join(parts) + b"]", media_type="application/json")
