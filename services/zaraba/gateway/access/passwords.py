"""Make and check password hashes. Passwords themselves are never stored."""

from __future__ import annotations

import hashlib
import hmac
import secrets

from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

MIN_LENGTH = 12
MAX_LENGTH = 200
# A slow hash protects passwords that can be guessed, which 96 random bits cannot.
_COST_IF_CHOSEN = 2**14
_COST_IF_RANDOM = 2**8


def new_password(chosen: str | None = None) -> tuple[str, str]:
    """Return a password and its hash. The password is random unless one was chosen."""
    if chosen is not None and not (
        MIN_LENGTH <= len(chosen) <= MAX_LENGTH and chosen.isprintable()
    ):
        raise Refusal(
            Reason.INVALID, f"A password needs {MIN_LENGTH} to {MAX_LENGTH} printable characters."
        )
    password = chosen or secrets.token_hex(12)
    return password, _hash(
        password, _COST_IF_CHOSEN if chosen else _COST_IF_RANDOM, secrets.token_hex(16)
    )


def matches(password: str, stored: str) -> bool:
    _, cost, salt, _ = stored.split("$")
    return hmac.compare_digest(_hash(password, int(cost), salt), stored)


def _hash(password: str, cost: int, salt: str) -> str:
    digest = hashlib.scrypt(password.encode(errors="replace"), salt=salt.encode(), n=cost, r=8, p=1)
    return f"scrypt${cost}${salt}${digest.hex()}"
