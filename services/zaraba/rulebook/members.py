"""Check traders' names, which are MEMBER or MEMBER.DESK, and find the member in one."""

from __future__ import annotations

from typing import Final

from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted

MAX_NAME_LENGTH: Final = 64
# A report for a whole member is addressed to its code and this. No login can have such a name.
WHOLE_MEMBER: Final = ".*"
# Each member's code is kept as one shared string, so that it is hashed only once.
_MEMBERS: Final[dict[str, str]] = {}
_MEMBERS_KEPT: Final = 10_000


def member_of(trader: str) -> str:
    member = _MEMBERS.get(trader)
    if member is None:
        if len(_MEMBERS) >= _MEMBERS_KEPT:
            _MEMBERS.clear()
        member = _MEMBERS[trader] = trader.partition(".")[0]
    return member


def check_name(text: str, what: str) -> str:
    if not text:
        raise Refusal(Reason.INVALID, f"The {what} is empty. Give one.")
    if len(text) > MAX_NAME_LENGTH or not text.isprintable():
        cure = f"Use up to {MAX_NAME_LENGTH} printable characters."
        raise Refusal(Reason.INVALID, f"The {what} {quoted(text)} is not usable. {cure}")
    return text


def check_trader(text: str) -> str:
    if text.startswith("."):
        raise Refusal(Reason.INVALID, f"Trader {quoted(text)} has no member. Write MEMBER.DESK.")
    return check_name(text, "trader")
