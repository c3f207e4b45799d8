"""The SQLite file of an embedded log: a row for each recent record, and segments of older ones.

A segment is a run of one topic's records, compressed together. Every method blocks.
"""

from __future__ import annotations

import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from zaraba.bus.log import LogError
from zaraba.messages.codec import DamagedRecordError

# Another process may hold the file for as long as the disk stalls, and that is waited out.
BUSY_SECONDS = 3_600
# New files give freed pages back on request, and a burst leaves no large journal behind it.
SQLITE_SETTINGS = (
    "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL;"
    "PRAGMA journal_size_limit = 1000000;"
)
_ROWS_IN_STATEMENT = 64
_ROWS_DROPPED_AT_ONCE = 2_000
_SEGMENTS_DROPPED_AT_ONCE = 50
_TABLES = (
    "CREATE TABLE IF NOT EXISTS records (topic TEXT NOT NULL, number INTEGER NOT NULL,"
    " value BLOB NOT NULL, PRIMARY KEY (topic, number));"
    "CREATE TABLE IF NOT EXISTS segments (topic TEXT NOT NULL, first INTEGER NOT NULL,"
    " last INTEGER NOT NULL, data BLOB NOT NULL, PRIMARY KEY (topic, last));"
)


class Segment(NamedTuple):
    topic: str
    first: int
    last: int
    data: bytes  # Deflated: the length of each record in four bytes, and then the records.


def make_segment(topic: str, first: int, values: Sequence[bytes]) -> Segment:
    lengths = b"".join([len(value).to_bytes(4, "little") for value in values])
    data = zlib.compress(b"".join([lengths, *values]), 4)
    return Segment(topic, first, first + len(values) - 1, data)


def _values_in(segment: Segment) -> list[bytes]:
    try:
        data = zlib.decompress(segment.data)
    except zlib.error as error:
        where = f"offsets {segment.first} to {segment.last} of {segment.topic}"
        raise DamagedRecordError(f"The records at {where} are damaged: {error}.") from None
    start = 4 * (segment.last - segment.first + 1)
    lengths = (int.from_bytes(data[at : at + 4], "little") for at in range(0, start, 4))
    return [data[a:b] for a, b in pairwise(accumulate(lengths, initial=start))]


class LogFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self._errors("open"):
            self._db = sqlite3.connect(path, BUSY_SECONDS, isolation_level=None)
            self._db.executescript(f"{SQLITE_SETTINGS} PRAGMA synchronous = FULL; {_TABLES}")

    def end(self, topic: str) -> int:
        query = (
            "SELECT COALESCE((SELECT MAX(number) FROM records WHERE topic = ?1),"
            " (SELECT MAX(last) FROM segments WHERE topic = ?1), -1) + 1"
        )
        with self._errors("read"):
            return int(self._db.execute(query, [topic]).fetchone()[0])

    def start(self, topic: str) -> int:
        query = (
            "SELECT COALESCE((SELECT first FROM segments WHERE topic = ?1 ORDER BY last LIMIT 1),"
            " (SELECT MIN(number) FROM records WHERE topic = ?1), 0)"
        )
        with self._errors("read"):
            return int(self._db.execute(query, [topic]).fetchone()[0])

    def read(self, topic: str, start: int, most_bytes: int) -> list[bytes]:
        """Return the records that follow one another from `start`, until they pass a size."""
        if values := self.read_rows(topic, start, most_bytes):
            return values
        query = "SELECT * FROM segments WHERE topic = ? AND last >= ? ORDER BY last LIMIT 1"
        with self._errors("read"):
            row = self._db.execute(query, [topic, start]).fetchone()
        if row is None or (segment := Segment(*row)).first > start:
            return []
        return _values_in(segment)[start - segment.first :]

    def first_row(self, topic: str) -> int:
        query = "SELECT COALESCE(MIN(number), 0) FROM records WHERE topic = ?"
        with self._errors("read"):
            return int(self._db.execute(query, [topic]).fetchone()[0])

    def read_rows(self, topic: str, start: int, most_bytes: int) -> list[bytes]:
        query = "SELECT number, value FROM records WHERE topic = ? AND number >= ? ORDER BY number"
        values: list[bytes] = []
        size = 0
        with self._errors("read"):
            for number, value in self._db.execute(query, [topic, start]):
                if number != start + len(values) or size >= most_bytes:
                    break
                values.append(value)
                size += len(value)
        return values

    def write(self, rows: list[str | int | bytes], segments: Sequence[Segment]) -> None:
        """Flush once. `rows` has a topic, an offset and a record in turn for each new row."""
        step = 3 * _ROWS_IN_STATEMENT
        with self._errors("write"):
            if len(rows) <= step and not segments:
                self._insert(rows)
                return
            self._db.execute("BEGIN IMMEDIATE")
            for segment in segments:
                self._replace_rows(segment)
            for start in range(0, len(rows), step):
                self._insert(rows[start : start + step])
            self._db.execute("COMMIT")

    def drop_some(self, topic: str, before: int) -> bool:
        """Drop a little, so that no order waits long for the file. Say whether to call again."""
        segments = (
            "DELETE FROM segments WHERE topic = ?1 AND last IN (SELECT last FROM segments"
            f" WHERE topic = ?1 AND last < ?2 ORDER BY last LIMIT {_SEGMENTS_DROPPED_AT_ONCE})"
        )
        rows = (
            "DELETE FROM records WHERE topic = ?1 AND number < ?2"
            " AND NOT EXISTS (SELECT 1 FROM segments WHERE topic = ?1)"
        )
        with self._errors("write"):
            if not (count := self._db.execute(segments, [topic, before]).rowcount):
                before = min(before, self.first_row(topic) + _ROWS_DROPPED_AT_ONCE)
                count = self._db.execute(rows, [topic, before]).rowcount
            self._db.executescript("PRAGMA incremental_vacuum(2000)")
        return count > 0

    def close(self) -> None:
        self._db.close()

    def _insert(self, values: list[str | int | bytes]) -> None:
        marks = ",".join(["(?,?,?)"] * (len(values) // 3))
        self._db.execute(f"INSERT INTO records VALUES {marks}", values)

    def _replace_rows(self, segment: Segment) -> None:
        # Another process may have dropped some of them since they were read.
        if self.first_row(segment.topic) == segment.first:
            rows = "DELETE FROM records WHERE topic = ? AND number BETWEEN ? AND ?"
            self._db.execute(rows, segment[:3])
            self._db.execute("INSERT INTO segments VALUES (?,?,?,?)", segment)

    @contextmanager
    def _errors(self, doing: str) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise LogError(f"Cannot {doing} the log {self.path}: {error}.") from error
