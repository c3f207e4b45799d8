"""Open a file or a pipe, plain or gzipped, so that its bytes can be read more than once."""

from __future__ import annotations

import codecs
import gzip
import io
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, cast

from zaraba.files.encodings import declared_encoding, guessed_encoding
from zaraba.rulebook.errors import InputError, quoted

STANDARD_INPUT = "-"
_CHUNK_BYTES = 1 << 20
_SAMPLE_BYTES = 1 << 16
_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Source:
    """A source can be opened repeatedly. Every file that it opens is closed with `stack`."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        is_stdin = str(path) == STANDARD_INPUT
        self.name = "standard input" if is_stdin else str(path)
        self._stack = stack
        with self.reading():
            if is_stdin:
                path = self._spooled(sys.stdin.buffer)
            elif not path.is_file():
                path = self._spooled(stack.enter_context(path.open("rb")))
            self._path = path
            self.latest: IO[bytes] | None = None
            with self._opened() as file:
                self._start = file.read(1_000)
        self.is_workbook = self._start.startswith(_ZIP)
        if self._start.startswith(_OLD_EXCEL):
            cause = "is an old or encrypted Excel file. Save it as .xlsx or CSV, with no password."
            raise InputError(f"{self.name}: {cause}")

    def open(self) -> IO[bytes]:
        raw = self._stack.enter_context(self._path.open("rb"))
        self.latest = raw
        return _unpacked(raw)

    def text(self, encoding: str) -> IO[str]:
        """Open the file as text, keeping line ends. Undecodable bytes become lone surrogates."""
        return self._stack.enter_context(
            io.TextIOWrapper(self.open(), encoding, "surrogateescape", newline="")
        )

    def fraction_read(self, raw: IO[bytes] | None) -> float | None:
        """Return how far one reader is through the file, from 0 to 1, or None if that is unknown.

        `raw` is the value that `latest` had just after that reader opened the file.
        """
        if raw is None or self.is_workbook:
            return None
        return raw.tell() / max(1, self._path.stat().st_size)

    def encoding(self, given: str | None) -> str:
        """Return the encoding that the file declares, else the one given, else a guess.

        Raises AmbiguousError if two encodings fit equally well.
        """
        if declared := declared_encoding(self._start):
            return declared
        if given:
            return _known_encoding(given)
        sample = b""
        with self.reading(), self._opened() as file:
            for chunk in _whole_lines(file):
                if not chunk.isascii():
                    sample += b"\n".join(x for x in chunk.splitlines() if not x.isascii()) + b"\n"
                if len(sample) > _SAMPLE_BYTES:
                    break
        return guessed_encoding(sample)

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(f"{self.name}: is a damaged gzip file: {error}.") from None
        except OSError as error:
            raise InputError(f"{self.name}: cannot be read: {error.strerror}.") from None

    @contextmanager
    def _opened(self) -> Iterator[IO[bytes]]:
        with self._path.open("rb") as raw:
            yield _unpacked(raw)

    def _spooled(self, pipe: IO[bytes]) -> Path:
        path = Path(self._stack.enter_context(tempfile.TemporaryDirectory()), "input")
        with path.open("wb") as copy:
            while chunk := pipe.read(_CHUNK_BYTES):
                copy.write(chunk)
                # The input has ended, or has a line so long that it will be refused.
                if not (b"\n" in chunk or b"\r" in chunk):
                    break
        return path


def _unpacked(raw: io.BufferedReader) -> IO[bytes]:
    return cast(IO[bytes], gzip.GzipFile(fileobj=raw)) if raw.peek(2).startswith(_GZIP) else raw


def _whole_lines(file: IO[bytes]) -> Iterator[bytes]:
    """Yield a file in chunks of whole lines, stopping at a line too long for any reader."""
    rest = b""
    while len(rest) < _CHUNK_BYTES and (chunk := file.read(_CHUNK_BYTES)):
        chunk = rest + chunk
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1
        yield chunk[:end]
        rest = chunk[end:]
    yield rest


def _known_encoding(name: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), name)
    except (LookupError, ValueError):
        raise InputError(f"--encoding {quoted(name)} is not known. Try cp932 or cp1252.") from None
    # What Windows calls Shift JIS has more characters than the standard.
    return "cp932" if codecs.lookup(name).name == "shift_jis" else name
