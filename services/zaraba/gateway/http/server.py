"""Serve an HTTP application with uvicorn, inside our own event loop."""

from __future__ import annotations

import asyncio
import json
import socket
import ssl
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Any

import h11
import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from zaraba.messages.values import Reason

HEADER_SECONDS = 10.0
MAX_HEADER_BYTES = 16_384
MAX_FRAME_BYTES = 100_000
MAX_CONNECTIONS = 2_000
_TOO_LARGE = 431


class _Parser(h11.Connection):
    """h11 limits only a header that is still incomplete, and so passes any that arrives at once."""

    is_oversized = False

    def next_event(self) -> Any:
        is_header = self.their_state is h11.IDLE
        try:
            event = super().next_event()
            if isinstance(event, h11.Request) and _size(event) > MAX_HEADER_BYTES:
                raise h11.RemoteProtocolError("The header is too large.", _TOO_LARGE)
        except h11.RemoteProtocolError as error:
            self.is_oversized = is_header and error.error_status_hint == _TOO_LARGE
            raise
        return event


def _size(request: h11.Request) -> int:
    first_line = len(request.method) + len(request.target) + len(b"  HTTP/1.1\r\n\r\n")
    return first_line + sum(len(name) + len(value) + 4 for name, value in request.headers)


class _Protocol(H11Protocol):
    """This refuses a request's header if it is too large, and drops a client that is too slow.

    uvicorn's idle timer stops at a request's first byte, so a header could otherwise last for ever.
    """

    conn: _Parser
    _header_timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: Any) -> None:
        self.conn = _Parser(h11.SERVER, MAX_HEADER_BYTES)
        super().connection_made(transport)
        self._watch()

    def data_received(self, data: bytes) -> None:
        if not self.conn.is_oversized:
            super().data_received(data)

    def send_400_response(self, msg: str) -> None:
        if not self.conn.is_oversized:
            super().send_400_response(msg)
            return
        cause = f"A request's first line and headers may have {MAX_HEADER_BYTES:,} bytes."
        body = json.dumps({"reason": Reason.INVALID, "message": cause}).encode()
        headers = {"content-type": "application/json", "content-length": str(len(body))}
        response = h11.Response(
            status_code=_TOO_LARGE,
            headers=[*headers.items(), ("connection", "close")],
            reason="Request Header Fields Too Large",
        )
        self.transport.write(self.conn.send(response) + body)
        # Closing on a client that is still sending would lose the answer, so the timer closes.
        if self.transport.can_write_eof():
            self.transport.write_eof()

    def shutdown(self) -> None:
        if self.conn.is_oversized:
            self.transport.close()
        else:
            super().shutdown()

    def on_response_complete(self) -> None:
        self._watch()
        super().on_response_complete()

    def _watch(self) -> None:
        finished = self.cycle

        def drop_if_waiting() -> None:
            if self.cycle is finished and self in self.connections:
                self.transport.abort()

        if self._header_timer is not None:
            self._header_timer.cancel()
        self._header_timer = self.loop.call_later(HEADER_SECONDS, drop_if_waiting)


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # The exchange handles signals itself, for all of its services.


@asynccontextmanager
async def serving(
    app: ASGIApp, listener: socket.socket, tls: ssl.SSLContext | None
) -> AsyncIterator[None]:
    config = uvicorn.Config(
        app,
        http=_Protocol,
        ws="websockets-sansio",
        lifespan="off",
        log_config=None,
        access_log=False,
        proxy_headers=False,  # A client could otherwise fake its address to dodge login delays.
        server_header=False,
        limit_concurrency=MAX_CONNECTIONS,
        ws_max_size=MAX_FRAME_BYTES,
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=6,
    )
    config.load()
    config.ssl = tls
    server = _Server(config)
    running = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await running
