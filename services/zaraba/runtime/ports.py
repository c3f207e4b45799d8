"""Listening sockets, and the certificate that they present."""

from __future__ import annotations

import socket
import ssl
from pathlib import Path

from zaraba.rulebook.errors import InputError
from zaraba.runtime.certificates import Passphrase, RenewedContext


def bind(host: str, port: int, flag: str) -> socket.socket:
    listener = socket.socket(
        socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP
    )
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(socket.SOMAXCONN)
    except (OSError, OverflowError) as error:
        listener.close()
        cause = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(
            f"Cannot listen on {host}:{port}: {cause}. Choose another {flag}."
        ) from None
    return listener


def tls_context(certificate: Path, key: Path | None) -> ssl.SSLContext:
    def load(passphrase: Passphrase) -> ssl.SSLContext:
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            context.load_cert_chain(certificate, key, passphrase)
        except OSError as error:
            raise InputError(
                f"{certificate} and its key cannot be used for TLS: {error.strerror}."
            ) from None
        return context

    return RenewedContext(load, [certificate, key])
