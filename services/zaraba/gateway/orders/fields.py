"""Read single fields of a request, which arrives as text whatever the protocol."""

from __future__ import annotations

import re
from datetime import date
from enum import StrEnum
from typing import TypeVar

from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.numbers import parse_price
from zaraba.rulebook.settings.contract import Contract

Fields = dict[str, str]
Choice = TypeVar("Choice", bound=StrEnum)
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def required(fields: Fields, name: str) -> str:
    text = fields.get(name)
    if not text:
        raise Refusal(Reason.INVALID, f"The {name} is empty. This action needs one.")
    return text


def choice(text: str, name: str, options: dict[str, Choice], reason: Reason) -> Choice:
    found = options.get(text)
    if found is None:
        found = options.get(text.lower())
    if found is None:
        cure = suggestion(text.lower(), [key for key in options if len(key) > 1])
        raise Refusal(reason, f"The {name} {quoted(text)} is not offered. {cure}")
    return found


def read_flag(fields: Fields, name: str) -> bool:
    text = fields.get(name, "")
    if text.lower() not in ("", "true", "false"):
        raise Refusal(Reason.INVALID, f"The {name} {quoted(text)} is neither true nor false.")
    return text.lower() == "true"


def read_price(text: str, contract: Contract) -> int:
    return parse_price(text, contract.decimals, contract.finest_tick)


def optional_price(fields: Fields, name: str, contract: Contract) -> int | None:
    text = fields.get(name)
    return read_price(text, contract) if text else None


def read_date(text: str, name: str) -> date:
    try:
        if _ISO_DATE.fullmatch(text):
            return date.fromisoformat(text)
    except ValueError:
        pass
    raise Refusal(Reason.INVALID, f"The {name} {quoted(text)} is not a date. Write YYYY-MM-DD.")
