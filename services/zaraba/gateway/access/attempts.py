"""Remember failed logins, in memory and in the audit trail, within fixed bounds."""

from __future__ import annotations

import asyncio
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

MAX_WAITING = 64
MAX_REMEMBERED = 10_000
MAX_NOTES = 300
NOTE_SECONDS = 60.0
Note = Callable[[str, str, str], None]


@dataclass
class Attempts:
    """These are the tries for one name from one address."""

    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    waiting: int = 0
    delay_seconds: float = 0.0


class Failures:
    """This keeps the latest delays, and audits a limited number of failures each minute."""

    def __init__(self, note: Note) -> None:
        self._note = note
        self._under_way: dict[tuple[str, str], Attempts] = {}
        self._delays: OrderedDict[tuple[str, str], float] = OrderedDict()
        self._count = 0

    def __len__(self) -> int:
        return len(self._under_way) + len(self._delays)

    @contextmanager
    def trying(self, name: str, address: str) -> Iterator[Attempts]:
        key = name, address
        if key not in self._under_way:
            self._under_way[key] = Attempts(delay_seconds=self._delays.pop(key, 0.0))
        attempts = self._under_way[key]
        if attempts.waiting >= MAX_WAITING:
            raise Refusal(Reason.RATE_LIMIT, "Too many logins are being tried. Wait a moment.")
        attempts.waiting += 1
        try:
            yield attempts
        finally:
            attempts.waiting -= 1
            if not attempts.waiting:
                del self._under_way[key]
                self._keep(key, attempts.delay_seconds)

    def audit(self, name: str, text: str) -> None:
        if not self._count:
            asyncio.get_running_loop().call_later(NOTE_SECONDS, self._sum_up)
        self._count += 1
        if self._count <= MAX_NOTES:
            self._note("logon_failed", name, text)

    def _keep(self, key: tuple[str, str], delay_seconds: float) -> None:
        if delay_seconds:
            self._delays[key] = delay_seconds
        if len(self._delays) > MAX_REMEMBERED:
            self._delays.popitem(last=False)

    def _sum_up(self) -> None:
        if self._count > MAX_NOTES:
            text = f"{self._count - MAX_NOTES:,} more in {NOTE_SECONDS:g} seconds are not listed"
            self._note("logon_failed", "", text)
        self._count = 0
