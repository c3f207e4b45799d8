"""Define the two ways in which input can be wrong: a refused request and an unusable file."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

from zaraba.messages.values import Reason

_QUOTED_LENGTH = 70


class Refusal(Exception):
    """A request breaks a rule. Raise it before changing anything."""

    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(message)
        self.reason = reason
        self.message = message


class InputError(Exception):
    """A file or setting cannot be used. The message names the place, the cause and the cure."""


def quoted(text: str) -> str:
    """Quote a user's text, made short and printable enough to stand in a message."""
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


def suggestion(word: str, known: Iterable[str]) -> str:
    choices = list(known)
    close = get_close_matches(word[:_QUOTED_LENGTH], choices, n=1, cutoff=0.75)
    if close:
        return f"Did you mean {close[0]}?"
    return f"Use one of: {', '.join(choices)}." if choices else "There are none."


def unknown_order(trader: str, order_id: str) -> Refusal:
    # Orders are anonymous, so the message is the same whether or not another trader has that id.
    return Refusal(
        Reason.UNKNOWN_ORDER,
        f"{quoted(trader)} has no resting order {quoted(order_id)}. Check the trader and the id; "
        "the order may have been filled, cancelled or refused.",
    )
