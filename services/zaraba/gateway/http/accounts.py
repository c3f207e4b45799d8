"""These routes give customers' accounts and their limits."""

from __future__ import annotations

from fastapi import APIRouter

router = APIRouter(tags=["accounts"])
