"""Accept FIX connections, and see each through its logon and its end."""

from __future__ import annotations

import asyncio
import logging
import socket
import ssl
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from zaraba.bus.log import LogError
from zaraba.gateway.access.logins import Login
from zaraba.gateway.access.session_leases import FencedError
from zaraba.gateway.fix.connection import COMP_ID, Connection
from zaraba.gateway.fix.peer import Peer
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.session import LOGOUT_SECONDS, Session, logon_problem
from zaraba.gateway.fix.protocol.wire import OversizedError
from zaraba.gateway.gateway import Gateway
from zaraba.rulebook.errors import Refusal

LOGON_SECONDS = 10.0
MAX_WAITING_FOR_LOGON = 256
logger = logging.getLogger(__name__)


class Acceptor:
    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway
        self._tasks: set[asyncio.Task[None]] = set()
        self._strangers: dict[asyncio.Task[None], None] = {}  # Oldest first.

    @asynccontextmanager
    async def serving(
        self, listener: socket.socket, tls: ssl.SSLContext | None
    ) -> AsyncIterator[None]:
        handshake = LOGON_SECONDS if tls else None
        server = await asyncio.get_running_loop().create_server(
            lambda: Peer(self._accept), sock=listener, ssl=tls, ssl_handshake_timeout=handshake
        )
        try:
            yield
        finally:
            server.close()
            self._gateway.presence.closing = True
            for task in self._strangers:
                task.cancel()
            if self._tasks:
                _, stuck = await asyncio.wait(self._tasks, timeout=LOGOUT_SECONDS + 2)
                for task in stuck:
                    task.cancel()
                await asyncio.gather(*stuck, return_exceptions=True)

    def _accept(self, peer: Peer) -> None:
        # Dropping the oldest lets a real trader in, however many silent connections are opened.
        if len(self._strangers) >= MAX_WAITING_FOR_LOGON:
            oldest = next(iter(self._strangers))
            del self._strangers[oldest]
            oldest.cancel()
        task = asyncio.create_task(self._serve(peer))
        self._strangers[task] = None
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        task.add_done_callback(lambda _: self._strangers.pop(task, None))
        task.add_done_callback(lambda _: peer.abort())

    async def _serve(self, peer: Peer) -> None:
        try:
            with suppress(OSError, OversizedError):
                async with asyncio.timeout(LOGON_SECONDS):
                    logon = await peer.first_message()
                if logon is not None and (login := await self._log_in(peer, logon)):
                    self._strangers.pop(asyncio.current_task(), None)  # type: ignore[arg-type]
                    await self._hold_session(peer, login, logon)
        except (LogError, Refusal) as error:
            logger.warning("A FIX connection from %s ended: %s", peer.address, error)
        await peer.close()

    async def _log_in(self, peer: Peer, logon: Message) -> Login | None:
        name = logon.get(tags.SENDER_COMP_ID)
        problem = logon_problem(logon, COMP_ID, time.time())
        if not problem and logon.get(tags.USERNAME) not in ("", name):
            problem = "Username(553) must be the trader, as in SenderCompID(49)."
        if not problem:
            try:
                return await self._gateway.authenticator.log_in(
                    name, logon.get(tags.PASSWORD), peer.address, "FIX"
                )
            except Refusal as refusal:
                problem = f"{refusal.reason}: {refusal.message}"
        if logon.type == msg_types.LOGON and name:
            # Outside the real session, whose numbers a stranger must not move.
            stranger = Session(COMP_ID, name, time.time())
            stranger.log_out(problem)
            peer.write(stranger.outbox[0].data)
        return None

    async def _hold_session(self, peer: Peer, login: Login, logon: Message) -> None:
        gateway = self._gateway
        claim = await gateway.presence.arrive(login.name)
        if claim is None:
            # FIX has this refused in silence: a Logout would upset the live session's numbers.
            gateway.audit.note(
                "logon_failed", login.name, f"FIX from {peer.address}: connected already"
            )
            return
        gateway.audit.note("logon", login.name, f"FIX from {peer.address}")
        cause = "The connection was lost."
        try:
            with gateway.listeners.mailbox(peer.wake) as mailbox:
                connection = Connection(gateway, peer, login, claim, mailbox)
                await connection.run(logon)
                cause = connection.session.ending or cause
        except (OSError, FencedError) as error:
            cause = f"{cause} {error}"
        finally:
            await gateway.presence.leave(claim, cause)
