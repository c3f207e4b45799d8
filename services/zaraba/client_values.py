"""Convert the client's arguments to text, and the exchange's answers to typed values."""

from __future__ import annotations

from decimal import Decimal
from functools import cache
from typing import Any, TypeVar
from urllib.parse import quote

from pydantic import TypeAdapter

T = TypeVar("T")


def order_path(order_id: str) -> str:
    return "/orders/" + quote(order_id, safe="").replace(".", "%2E")


def texts(**values: object) -> dict[str, str]:
    return {
        n: f"{v:f}" if isinstance(v, Decimal) else str(v)
        for n, v in values.items()
        if v is not None
    }


def typed(kind: type[T], value: object) -> T:
    found: T = _adapter(kind).validate_python(value)
    return found


_adapter: Any = cache(TypeAdapter)
