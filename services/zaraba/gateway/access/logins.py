"""Authenticate logins, and slow down wrong passwords however many are tried at once."""

from __future__ import annotations

import asyncio
import hmac
import secrets
from asyncio import sleep
from dataclasses import dataclass

from zaraba.api import Trader
from zaraba.gateway.access.attempts import Failures, Note
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.passwords import MAX_LENGTH, matches
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import MAX_NAME_LENGTH

FIRST_DELAY_SECONDS = 0.25
LONGEST_DELAY_SECONDS = 4.0
_REMEMBERED = 10_000


@dataclass(frozen=True)
class Login:
    """A login stays valid until its password changes, it is disabled or its member retires."""

    directory: Directory
    name: str
    password_hash: str

    def trader(self) -> Trader:
        """Return the trader's settings, or raise Refusal if the login is no longer valid."""
        directory = self.directory
        found = directory.traders[self.name]
        if (
            not found.enabled
            or directory.password_hashes[self.name] != self.password_hash
            or directory.members[found.member].retired
        ):
            raise _unauthorized()
        return found


class Authenticator:
    def __init__(self, directory: Directory, note: Note) -> None:
        self._directory = directory
        self._note = note
        # Made-up names are kept apart, so that they cannot push out a real trader's failures.
        self.failures = Failures(note)
        self.strangers = Failures(note)
        self._proven: dict[bytes, Login] = {}
        self._key = secrets.token_bytes(32)

    async def log_in(self, name: str, password: str, address: str, channel: str) -> Login:
        name, password = name[: MAX_NAME_LENGTH + 1], password[: MAX_LENGTH + 1]
        proof = hmac.digest(self._key, repr((name, password, address, channel)).encode(), "sha256")
        failures = self.failures if name in self._directory.traders else self.strangers
        with failures.trying(name, address) as attempts:
            # A correct password waits in line too, or its quick answer would reveal it.
            async with attempts.turn:
                login = self._still_proven(proof) or await self._prove(name, password)
                if login is None:
                    failures.audit(name, f"{channel} from {address}")
                    doubled = max(FIRST_DELAY_SECONDS, 2 * attempts.delay_seconds)
                    attempts.delay_seconds = min(doubled, LONGEST_DELAY_SECONDS)
                    await sleep(attempts.delay_seconds)
                    raise _unauthorized()
                if self._proven.get(proof) != login:
                    self._remember(proof, login)
                    attempts.delay_seconds = 0.0
                    if channel == "HTTP":  # HTTP has no session, so its logon is audited here.
                        self._note("logon", name, f"HTTP from {address}")
                return login

    def _still_proven(self, proof: bytes) -> Login | None:
        login = self._proven.get(proof)
        return login if login is not None and self._is_current(login) else None

    async def _prove(self, name: str, password: str) -> Login | None:
        stored = self._directory.password_hashes.get(name)
        if stored is None or not await asyncio.to_thread(matches, password, stored):
            return None
        login = Login(self._directory, name, stored)
        return login if self._is_current(login) else None

    def _is_current(self, login: Login) -> bool:
        try:
            login.trader()
        except Refusal:
            return False
        return True

    def _remember(self, proof: bytes, login: Login) -> None:
        if len(self._proven) >= _REMEMBERED:
            self._proven.clear()
        self._proven[proof] = login


def _unauthorized() -> Refusal:
    return Refusal(
        Reason.UNAUTHORIZED, "The trader or password is wrong, or the login is disabled."
    )
