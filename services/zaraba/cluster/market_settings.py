"""What a market's processes learn from the database as they run: its rules and its clock."""

from __future__ import annotations

import asyncio
import time
from contextlib import suppress

from zaraba.bus.log import UnavailableError
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import LATEST_NS
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import Venue
from zaraba.storage.database import Database

LOOK_SECONDS = 0.5


async def is_upgraded(database: Database) -> bool:
    """Until an upgrade is finished, all that is stored must suit the last release too."""
    return bool((await database.setting("log_version") or 1) >= 2)


class VenueInForce:
    def __init__(self, database: Database, text: str) -> None:
        self._database = database
        self.text = text
        self.venue = parse_venue(text)

    @classmethod
    async def read(cls, database: Database) -> VenueInForce:
        if not (text := await database.setting("venue")):
            raise UnavailableError("The market has no venue yet, and waits for `zaraba migrate`.")
        return cls(database, text)

    async def next_change(self) -> Venue:
        while not await self.look_again():
            pass
        return self.venue

    async def look_again(self) -> bool:
        """Wait a moment, and say whether the rules have changed."""
        await asyncio.sleep(LOOK_SECONDS)
        with suppress(UnavailableError):
            if (text := await self._database.setting("venue")) != self.text:
                self.text, self.venue = text, parse_venue(text)
                return True
        return False


class SharedClock:
    """Real time; or in a test market, real time plus an offset that every process reads."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.is_real = True
        self.moved_to_ns = self._offset_ns = 0

    def now_ns(self) -> int:
        return min(LATEST_NS - 1, time.time_ns() + self._offset_ns)

    async def refresh(self) -> None:
        if found := await self._database.setting("test_clock"):
            self.is_real, (self._offset_ns, self.moved_to_ns) = False, found

    async def follow(self) -> None:
        if self.is_real:  # Which it stays for the market's whole life.
            await asyncio.Future()
        while True:
            await asyncio.sleep(LOOK_SECONDS)
            with suppress(UnavailableError):
                await self.refresh()

    async def start_at(self, time_ns: int) -> None:
        await self._database.set(test_clock=_setting(time_ns))
        await self.refresh()

    async def move(self, time_ns: int) -> None:
        if self.is_real:
            cause = "This market keeps real time. Only one first migrated with --start does not."
            raise Refusal(Reason.NOT_PERMITTED, cause)
        await self.refresh()
        if time_ns < self.now_ns():
            raise Refusal(Reason.INVALID, "The clock cannot go back.")
        await self._database.change("test_clock", lambda old: max(old, _setting(time_ns)))
        await self.refresh()


def _setting(time_ns: int) -> list[int]:
    return [time_ns - time.time_ns(), time_ns]
