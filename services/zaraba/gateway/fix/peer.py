"""The socket of one FIX client. It is read only as fast as we work, and written with a deadline."""

from __future__ import annotations

import asyncio
from collections.abc import Iterator
from contextlib import suppress

from zaraba.gateway.fix.protocol.wire import Framer, Message

WRITE_SECONDS = 10.0
_CLOSE_SECONDS = 1.0
_READ_BYTES = 32_768


class SlowReaderError(ConnectionError):
    def __init__(self) -> None:
        super().__init__(f"The client read nothing for {WRITE_SECONDS:g} seconds.")


class Peer:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader = reader
        self._writer = writer
        self._framer = Framer()
        self._reading = asyncio.create_task(self._read())
        self.address = str((writer.get_extra_info("peername") or ["unknown"])[0])
        self.has_hung_up = False

    async def first_message(self) -> Message | None:
        """None if the client hangs up, or starts with something garbled."""
        while not self.has_hung_up:
            await asyncio.wait([self._reading])
            for message in self._framer.feed(self._take_bytes()):
                return message
        return None

    def take_messages(self) -> Iterator[Message]:
        """The messages that have come.

        FIX has a garbled one ignored, so that its gap is noticed.
        """
        return filter(None, self._framer.feed(self._take_bytes()))

    async def wait(self, other: asyncio.Event, seconds: float) -> None:
        """Until bytes come, `other` is set or the time is up."""
        if self._reading.done():
            await asyncio.sleep(0)
            return

        def wake(_: object) -> None:
            other.set()

        self._reading.add_done_callback(wake)
        timer = asyncio.get_running_loop().call_later(seconds, other.set)
        await other.wait()
        timer.cancel()
        self._reading.remove_done_callback(wake)

    async def write(self, data: bytes) -> None:
        if data and not self._writer.is_closing():
            self._writer.write(data)
            try:
                async with asyncio.timeout(WRITE_SECONDS):
                    await self._writer.drain()
            except TimeoutError:
                self._writer.transport.abort()
                raise SlowReaderError from None

    async def close(self) -> None:
        with suppress(OSError):
            async with asyncio.timeout(_CLOSE_SECONDS):
                # Closing with bytes unread resets the connection, which can wipe out our Logout.
                if self._writer.can_write_eof():
                    self._writer.write_eof()
                    while not self.has_hung_up:
                        await asyncio.wait([self._reading])
                        self._take_bytes()
                self._writer.close()
                await self._writer.wait_closed()

    def abort(self) -> None:
        self._reading.cancel()
        self._writer.transport.abort()

    def _take_bytes(self) -> bytes:
        if not self._reading.done() or self.has_hung_up:
            return b""
        data = self._reading.result()
        self.has_hung_up = not data
        if data:
            self._reading = asyncio.create_task(self._read())
        return data

    async def _read(self) -> bytes:
        try:
            return await self._reader.read(_READ_BYTES)
        except OSError:
            return b""
