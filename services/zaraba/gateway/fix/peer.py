"""The socket of one FIX client. It is read only as fast as we work, and written with a deadline."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.wire import Framer

WRITE_SECONDS = 10.0
_CLOSE_SECONDS = 1.0
_READ_BYTES = 32_768  # One connection's share of a turn of the event loop.
_UNREAD_BYTES = 4 * _READ_BYTES


class SlowReaderError(ConnectionError):
    def __init__(self) -> None:
        super().__init__(f"The client read nothing for {WRITE_SECONDS:g} seconds.")


class Peer(asyncio.Protocol):
    """`wake` is set whenever bytes come, the client hangs up, or there is room to write again."""

    def __init__(self, on_connect: Callable[[Peer], None]) -> None:
        self.wake = asyncio.Event()
        self.address = "unknown"
        self._on_connect = on_connect
        self._transport: Any = None
        self._framer = Framer()
        self._unread = b""
        self._is_paused = self._has_ended = self._is_lost = self._is_too_slow = False
        self._write_deadline: asyncio.TimerHandle | None = None

    @property
    def has_bytes(self) -> bool:
        return bool(self._unread)

    @property
    def has_hung_up(self) -> bool:
        return self._has_ended and not self._unread

    @property
    def is_full(self) -> bool:
        """Say whether the client has so much still to read that no more should be written."""
        if self._is_too_slow:
            raise SlowReaderError
        return self._write_deadline is not None

    async def first_message(self) -> Message | None:
        """Return None if the client hangs up, or starts with something garbled."""
        while not self.has_hung_up:
            if not self._unread:
                await self._next_wake()
            for message in self._framer.feed(self._take_bytes()):
                return message
        return None

    def take_messages(self) -> Iterator[Message]:
        """Return some of the messages that have come.

        FIX has a garbled one ignored, so that its gap is noticed.
        """
        return filter(None, self._framer.feed(self._take_bytes()))

    def write(self, data: bytes) -> None:
        if data and not self._transport.is_closing():
            self._transport.write(data)

    async def close(self) -> None:
        with suppress(OSError):
            async with asyncio.timeout(_CLOSE_SECONDS):
                # Closing with bytes unread resets the connection, which can wipe out our Logout.
                if not self._transport.is_closing() and self._transport.can_write_eof():
                    self._transport.write_eof()
                    while not self._has_ended:
                        if not self._take_bytes():
                            await self._next_wake()
                self._transport.close()
                while not self._is_lost:
                    await self._next_wake()

    def abort(self) -> None:
        if not self._is_lost:
            self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport
        self.address = str((transport.get_extra_info("peername") or [self.address])[0])
        self._on_connect(self)

    def data_received(self, data: bytes) -> None:
        self._unread += data
        if len(self._unread) > _UNREAD_BYTES and not self._is_paused:
            self._is_paused = True
            self._transport.pause_reading()
        self.wake.set()

    def eof_received(self) -> bool:
        self._has_ended = True
        self.wake.set()
        return self._transport.get_extra_info("sslcontext") is None  # Only TCP can be half open.

    def connection_lost(self, error: Exception | None) -> None:
        self._has_ended = self._is_lost = True
        self.resume_writing()

    def pause_writing(self) -> None:
        self._write_deadline = asyncio.get_running_loop().call_later(WRITE_SECONDS, self._give_up)

    def resume_writing(self) -> None:
        if self._write_deadline is not None:
            self._write_deadline.cancel()
        self._write_deadline = None
        self.wake.set()

    def _give_up(self) -> None:
        self._is_too_slow = True
        self.abort()

    async def _next_wake(self) -> None:
        self.wake.clear()
        await self.wake.wait()

    def _take_bytes(self) -> bytes:
        data, self._unread = self._unread[:_READ_BYTES], self._unread[_READ_BYTES:]
        if self._is_paused and len(self._unread) <= _READ_BYTES:
            self._is_paused = False
            if not self._transport.is_closing():
                self._transport.resume_reading()
        return data
