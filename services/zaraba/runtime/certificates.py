"""TLS contexts that take up renewed certificates without a restart."""

from __future__ import annotations

import logging
import ssl
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

from zaraba.rulebook.errors import InputError

logger = logging.getLogger(__name__)
# It gives the passphrase of a key. With None, OpenSSL asks at the terminal.
Passphrase = Callable[[], str] | None


class RenewedContext(ssl.SSLContext):
    """Each new connection is made with what the files hold then. Open ones are left alone.

    The files are compared by their contents, so it does not matter whether they are rewritten,
    renamed into place or reached by a link that is swapped, as Kubernetes does.
    """

    def __new__(cls, *_: object) -> Self:
        return super().__new__(cls, ssl.PROTOCOL_TLS_CLIENT)  # Its own settings are never used.

    def __init__(
        self, load: Callable[[Passphrase], ssl.SSLContext], files: Sequence[Path | None]
    ) -> None:
        """`load` makes a context from the files, or raises InputError to say why it cannot."""
        self._load = load
        self._files = [path for path in files if path is not None]
        self._seen = self._contents()
        self._current = load(None)

    def wrap_bio(self, *arguments: Any, **more: Any) -> ssl.SSLObject:
        return self._newest().wrap_bio(*arguments, **more)

    def wrap_socket(self, *arguments: Any, **more: Any) -> ssl.SSLSocket:
        return self._newest().wrap_socket(*arguments, **more)

    def _newest(self) -> ssl.SSLContext:
        if (found := self._contents()) != self._seen:
            self._seen = found
            try:
                # A question at the terminal would stop the market until it was answered.
                self._current = self._load(lambda: "")
            except InputError as error:
                logger.warning("%s The certificates from before stay in use.", error)
            else:
                logger.info("Reloaded %s.", ", ".join(map(str, self._files)))
        return self._current

    def _contents(self) -> list[bytes | None]:
        return [_read(path) for path in self._files]


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
