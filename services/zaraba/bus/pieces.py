"""Cut a record that is too large for the log into pieces, and join those again."""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import sha256

from zaraba.bus.log import MAX_RECORD_BYTES
from zaraba.messages.codec import DamagedRecordError
from zaraba.messages.commands import Piece

_PIECE_BYTES = MAX_RECORD_BYTES - 1_000  # The rest is for the record that carries it.
# A writer that dies between two pieces may never finish. Which commands a shard carries out
# depends on this number, so it must not change.
UNFINISHED_KEPT = 16


def cut(record: bytes) -> list[Piece]:
    digest, starts = sha256(record).hexdigest(), range(0, len(record), _PIECE_BYTES)
    return [
        Piece(digest, index, len(starts), record[start : start + _PIECE_BYTES])
        for index, start in enumerate(starts)
    ]


class Joiner:
    """Pieces of several records may be mixed, and twins may each write the same ones."""

    def __init__(self, held: Iterable[Piece] = ()) -> None:
        self._unfinished: dict[str, list[Piece]] = {}
        for piece in held:
            self.add(piece)

    def add(self, piece: Piece) -> bytes | None:
        """Return the whole record if this is its last piece."""
        # Every writer goes in order, so a piece that is not the next is a repeat.
        if piece.index != len(self._unfinished.get(piece.digest, ())):
            return None
        pieces = self._unfinished.setdefault(piece.digest, [])
        pieces.append(piece)
        if len(pieces) < piece.count:
            if len(self._unfinished) > UNFINISHED_KEPT:
                del self._unfinished[next(iter(self._unfinished))]
            return None
        whole = b"".join(one.data for one in self._unfinished.pop(piece.digest))
        if sha256(whole).hexdigest() != piece.digest:
            raise DamagedRecordError("the pieces of a large record do not match their digest")
        return whole

    def held(self) -> list[Piece]:
        return [piece for pieces in self._unfinished.values() for piece in pieces]

    def clear(self) -> None:
        self._unfinished.clear()
