"""Archive a topic's closed days, and drop from the log what the archive is proved to hold."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import aclosing
from datetime import date

from zaraba.bus.log import Entry, Log, entries_of
from zaraba.storage.archive.log_files import files_of, read_entries, write_entries
from zaraba.storage.archive.stores import ArchiveError, Store

FILE_BYTES = 8_000_000  # Before compression. A reader holds one file in memory.
_BYTES_FOR_RECORD = 100


class ArchivedTopic:
    """Its constructor blocks."""

    def __init__(self, log: Log, store: Store, name: str) -> None:
        self.name = name
        self.files = files_of(store, name)
        self._log = log
        self._store = store

    @property
    def end(self) -> int:
        return max((file.last + 1 for file in self.files), default=0)

    async def start_of_log(self) -> int:
        return (await self._log.starts([self.name]))[self.name]

    async def check_follows(self) -> None:
        """Refuse files that are another market's, or that the log no longer joins up with."""
        if not self.files:
            return
        start, end = await self.start_of_log(), (await self._log.ends([self.name]))[self.name]
        if self.end < start:
            lacking = f"offsets {self.end} to {start - 1} of {self.name}"
            raise ArchiveError(f"The archive {self._store.name} lacks {lacking}. Restore them.")
        if self.end > end:
            raise self._foreign(end)
        await self._compare(max(start, self.end - 1), self.end)

    async def has_no_gap(self, may_start_late: bool) -> bool:
        """Say whether the files run from the topic's first offset to where the log takes over."""
        reach = self.files[0].first if self.files and may_start_late else 0
        for file in self.files:
            if file.first > reach:
                return False
            reach = max(reach, file.last + 1)
        return reach >= await self.start_of_log() or (may_start_late and not self.files)

    async def copy(self, day_of: Callable[[Entry], date | None], last_day: date) -> int:
        """Write the records up to the end of `last_day`, and return how many that was."""
        first = max(self.end, await self.start_of_log())
        held: list[Entry] = []
        day, size = None, 0
        async with aclosing(entries_of(self._log, self.name, first)) as entries:
            async for entry in entries:
                found = day_of(entry)
                if found is not None and found > last_day:
                    break
                if size >= FILE_BYTES or (day and found and found > day):
                    await self._write(day or last_day, held)
                    held, size = [], 0
                day = max(filter(None, [day, found]), default=None)
                held.append(entry)
                size += len(entry.value) + _BYTES_FOR_RECORD
        if held:
            await self._write(day or last_day, held)
        return max(0, self.end - first)

    async def drop(self, first_needed: int) -> int:
        """Return how many records went. Each is first compared with the archive's copy."""
        start = await self.start_of_log()
        before = min(first_needed, self.end - 1)  # One stays, for the next run to check by.
        if before <= start:
            return 0
        await self._compare(start, before)
        await self._log.drop(self.name, before)
        return await self.start_of_log() - start

    async def _write(self, day: date, entries: list[Entry]) -> None:
        self.files.append(await asyncio.to_thread(write_entries, self._store, day, entries))

    async def _compare(self, start: int, end: int) -> None:
        copies: list[Entry] = []
        async with aclosing(entries_of(self._log, self.name, start, end)) as entries:
            async for entry in entries:
                if not copies:
                    where = self._store, self.files, self.name, entry.offset
                    copies = (await asyncio.to_thread(read_entries, *where))[::-1]
                if copies.pop() != entry:
                    raise self._foreign(entry.offset)

    def _foreign(self, offset: int) -> ArchiveError:
        return ArchiveError(
            f"The archive {self._store.name} differs from the log at offset {offset} of "
            f"{self.name}. It is another market's, or the log is from an older backup: "
            "copy the files that are older than the backup to a new place, and give that as --to."
        )
