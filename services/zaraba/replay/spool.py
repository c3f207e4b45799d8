"""Output rows wait on disk, a file for each writer, and are merged in a fixed order at the end."""

from __future__ import annotations

import csv
import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

_KEY_DIGITS = 20


class Spool:
    """Keep rows on disk, added in order of a key such as time. No field may hold a line break."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.count = 0
        self._rows: list[Sequence[object]] = []
        path.touch()

    def add(self, key: int, *fields: object) -> None:
        self._rows.append((str(key).zfill(_KEY_DIGITS), *fields))

    def flush(self) -> None:
        if self._rows:
            with self.path.open("a", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows(self._rows)
            self.count += len(self._rows)
            self._rows.clear()


def merge(path: Path, header: str, spools: Sequence[Spool], one_for_each_key: bool = False) -> int:
    """Merge the spools' rows into a file by key, earlier spools first on a tie, and count them."""
    count, last_key = 0, ""
    with ExitStack() as files:
        for spool in spools:
            spool.flush()
        sources: list[Iterator[str]] = [
            files.enter_context(spool.path.open(encoding="utf-8", newline="\n"))
            for spool in spools
            if spool.count
        ]
        out = files.enter_context(path.open("w", encoding="utf-8", newline=""))
        out.write(header + "\n")
        for line in heapq.merge(*sources, key=lambda line: line[:_KEY_DIGITS]):
            if not (one_for_each_key and line[:_KEY_DIGITS] == last_key):
                last_key = line[:_KEY_DIGITS]
                out.write(line[_KEY_DIGITS + 1 :])
                count += 1
    return count


def write_rows(path: Path, header: str, rows: Iterable[Sequence[object]]) -> int:
    count = 0
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(header + "\n")
        writer = csv.writer(file, lineterminator="\n")
        for row in rows:
            writer.writerow(row)
            count += 1
    return count
